<?php

/**
 * Plugin Name: Sluicegate
 * Description: Sends the Akismet plugin's calls to the Sluicegate server named by SLUICEGATE_URL.
 * Requires PHP: 8.0
 * License: MIT OR Apache-2.0
 */

declare(strict_types=1);

namespace Sluicegate;

use Akismet;
use WP_Comment;
use WP_Error;
use WP_REST_Request;

defined('ABSPATH') || exit;

final class Plugin
{
    /** The name that newer versions of Akismet use, so that an upgrade loses nothing. */
    private const GUID = 'akismet_guid';
    private const DECIDED_HERE = 'sluicegate_decided_in_wordpress';
    private const STATUS_FOR_RESULT = ['true' => 'spam', 'false' => 'approved'];

    private string $unsavedGuid = '';
    private bool $recheckWasHeld = false;
    private bool $applyingCallback = false;

    public function register(): void
    {
        add_filter('pre_http_request', [$this, 'reroute'], 10, 3);
        add_filter('pre_option_comment_moderation', [$this, 'keepRecheckHeld']);
        add_action('wp_insert_comment', [$this, 'saveGuid'], 20);
        add_action('transition_comment_status', [$this, 'noteDecision'], 20, 3);
        add_action('rest_api_init', [$this, 'addCallbackRoute']);
        add_action('admin_init', [$this, 'forbidAkismetFrames']);
        // These previews would send commenters' links to WordPress.com.
        add_filter('akismet_enable_mshots', '__return_false');
    }

    /** @param array<string, mixed> $request */
    public function reroute(mixed $answer, array $request, mixed $url): mixed
    {
        $headers = is_array($request['headers']) ? array_change_key_case($request['headers']) : [];
        $address = wp_parse_url((string) $url) ?: [];
        // Akismet's connectivity test calls bare IP addresses, and names the host in a header.
        $host = strtolower($headers['host'] ?? $address['host'] ?? '');
        if ($answer !== false || !str_ends_with(".$host", '.akismet.com')) {
            return $answer;
        }
        if (!defined('SLUICEGATE_URL') || !preg_match('/^(?:(\w+)\.)?rest\.akismet\.com$/', $host, $labels)) {
            return new WP_Error('sluicegate_not_sent', "Not sent to $host. Is SLUICEGATE_URL defined?");
        }
        unset($headers['host']);
        if (isset($labels[1])) {
            $headers['authorization'] = 'Basic ' . base64_encode("$labels[1]:");
        }

        $path = $address['path'] ?? '/';
        $call = basename($path);
        $body = is_array($request['body']) ? http_build_query($request['body'], '', '&') : (string) $request['body'];
        $commentId = (int) self::field($body, 'comment_ID');
        $body = match ($call) {
            'comment-check' => self::withDefault($body, 'callback', rest_url('sluicegate/v1/callback')),
            'submit-spam', 'submit-ham' =>
                self::withDefault($body, 'guid', (string) get_comment_meta($commentId, self::GUID, true)),
            default => $body,
        };
        $response = wp_remote_request(
            untrailingslashit(SLUICEGATE_URL) . $path . (isset($address['query']) ? "?$address[query]" : ''),
            ['headers' => $headers, 'body' => $body, 'redirection' => 0] + $request
        );
        if ($call === 'comment-check') {
            $this->noteCheck($response, $commentId);
        }
        return $response;
    }

    /** Akismet's retry after an outage overlooks the header that holds a comment, but it obeys this option. */
    public function keepRecheckHeld(mixed $moderateEverything): mixed
    {
        return $this->recheckWasHeld ? '1' : $moderateEverything;
    }

    public function saveGuid(int $commentId): void
    {
        // Akismet has just put this mark on the comment that it checked.
        if ($this->unsavedGuid !== '' && metadata_exists('comment', $commentId, 'akismet_as_submitted')) {
            update_comment_meta($commentId, self::GUID, $this->unsavedGuid);
            $this->unsavedGuid = '';
        }
    }

    public function noteDecision(int|string $status, int|string $previous, WP_Comment $comment): void
    {
        $id = (int) $comment->comment_ID;
        $automatic = $this->applyingCallback || get_comment_meta($id, 'akismet_rechecking');
        if ($automatic || !get_comment_meta($id, self::GUID, true)) {
            return;
        }
        update_comment_meta($id, self::DECIDED_HERE, '1');
        // Akismet reports only moves to and from spam, which would leave a held comment waiting in Sluicegate.
        $released = $previous === 'unapproved' && $status === 'approved';
        if ($released && current_user_can('edit_comment', $id) && class_exists(Akismet::class)) {
            Akismet::submit_nonspam_comment($id);
        }
    }

    public function addCallbackRoute(): void
    {
        register_rest_route('sluicegate/v1', '/callback', [
            'methods' => 'POST',
            'permission_callback' => [$this, 'quotesKey'],
            'callback' => [$this, 'receiveCallback'],
            'args' => [
                'endpoint' => ['required' => true, 'type' => 'string', 'enum' => ['comment-check']],
                'comments' => ['required' => true, 'type' => 'array', 'items' => [
                    'type' => 'object',
                    'required' => ['guid', 'result'],
                    'properties' => [
                        'guid' => ['type' => 'string', 'pattern' => '^[A-Za-z0-9_-]+$'],
                        'result' => ['type' => 'string', 'enum' => array_keys(self::STATUS_FOR_RESULT)],
                    ],
                ]],
            ],
        ]);
    }

    public function quotesKey(WP_REST_Request $request): bool
    {
        $key = class_exists(Akismet::class) ? (string) Akismet::get_api_key() : '';
        return $key !== '' && is_string($request['key']) && hash_equals($key, $request['key']);
    }

    /** @return array{comments: array<string, array{status: string}>} */
    public function receiveCallback(WP_REST_Request $request): array
    {
        $outcomes = [];
        foreach ($request['comments'] as ['guid' => $guid, 'result' => $result]) {
            // Copies of a comment that were checked after an outage can share one guid.
            $comments = get_comments(['status' => 'any', 'meta_key' => self::GUID, 'meta_value' => $guid]);
            foreach ($comments as $comment) {
                $this->apply((int) $comment->comment_ID, self::STATUS_FOR_RESULT[$result]);
            }
            $outcomes[$guid] = ['status' => $comments ? 'success' : 'error'];
        }
        return ['comments' => $outcomes];
    }

    /** Akismet's settings page frames charts from akismet.com, with the key in their address. */
    public function forbidAkismetFrames(): void
    {
        if (($_GET['page'] ?? '') === 'akismet-key-config' && !headers_sent()) {
            header("Content-Security-Policy: frame-src 'self'", false);
        }
    }

    private function apply(int $commentId, string $status): void
    {
        $current = wp_get_comment_status($commentId);
        $movable = in_array($current, ['unapproved', 'approved', 'spam'], true);
        if (!$movable || $current === $status || get_comment_meta($commentId, self::DECIDED_HERE, true)) {
            return;
        }
        $this->applyingCallback = true;
        if ($status === 'spam') {
            wp_spam_comment($commentId);
        } else {
            wp_set_comment_status($commentId, 'approve');
        }
        $this->applyingCallback = false;
    }

    /** @param array<string, mixed>|WP_Error $response */
    private function noteCheck(array|WP_Error $response, int $recheckedId): void
    {
        $guid = wp_remote_retrieve_header($response, 'x-akismet-guid');
        $this->unsavedGuid = $recheckedId === 0 ? $guid : '';
        $this->recheckWasHeld = $recheckedId !== 0 && wp_remote_retrieve_header($response, 'x-akismet-error') !== '';
        if ($recheckedId !== 0 && $guid !== '') {
            update_comment_meta($recheckedId, self::GUID, $guid);
        }
    }

    /** Unlike parse_str, this has no limit on the number of fields, which a visitor controls. */
    private static function field(string $form, string $name): string
    {
        return preg_match("/(?:^|&)$name=([^&]*)/", $form, $match) ? urldecode($match[1]) : '';
    }

    private static function withDefault(string $form, string $name, string $value): string
    {
        return $value === '' || self::field($form, $name) !== '' ? $form : "$form&$name=" . rawurlencode($value);
    }
}

(new Plugin())->register();
