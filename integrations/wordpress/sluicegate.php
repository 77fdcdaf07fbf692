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

if (!defined('ABSPATH')) {
    exit;
}

final class Plugin
{
    /** The name that newer versions of Akismet use, so that an upgrade loses nothing. */
    private const GUID = 'akismet_guid';
    private const DECIDED_HERE = 'sluicegate_decided_in_wordpress';
    private const STATUS_FOR_RESULT = ['true' => 'spam', 'false' => 'approved'];

    /** Akismet may send the key as the first label of the host. */
    private const API_HOST_PATTERN = '/^(?:(?<key>\w+)\.)?rest\.akismet\.com$/';

    /** A new comment is checked before it has an id, so its guid waits here until it is stored. */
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
        // This comes late, because WordPress's own header replaces any earlier one.
        add_action('admin_init', [$this, 'forbidAkismetFrames'], 99);

        // These previews would send commenters' links to WordPress.com.
        add_filter('akismet_enable_mshots', '__return_false');
    }

    /**
     * Sends a request meant for Akismet's API to Sluicegate, and stops any other to akismet.com.
     *
     * @param mixed $answer False, unless another filter has already answered the request.
     * @param array<string, mixed> $request
     */
    public function reroute(mixed $answer, array $request, mixed $url): mixed
    {
        $headers = is_array($request['headers']) ? array_change_key_case($request['headers']) : [];
        $urlParts = wp_parse_url((string) $url) ?: [];

        // Akismet's connectivity test calls bare IP addresses, and names the host in a header.
        $host = strtolower($headers['host'] ?? $urlParts['host'] ?? '');
        $isAkismet = $host === 'akismet.com' || str_ends_with($host, '.akismet.com');
        if ($answer !== false || !$isAkismet) {
            return $answer;
        }

        $isApi = preg_match(self::API_HOST_PATTERN, $host, $match);
        if (!defined('SLUICEGATE_URL') || !$isApi) {
            $message = "Not sent to $host. Is SLUICEGATE_URL defined?";
            $error = new WP_Error('sluicegate_not_sent', $message);
            $isCheck = basename($urlParts['path'] ?? '') === 'comment-check';
            $form = self::encodeBody($request['body']);
            return $isCheck ? $this->finishCheck($error, $form) : $error;
        }

        unset($headers['host']);
        if (isset($match['key'])) {
            $headers['authorization'] = 'Basic ' . base64_encode($match['key'] . ':');
        }

        return $this->forward($request, $urlParts, $headers);
    }

    /**
     * Akismet's retry after an outage overlooks the header that holds a comment, but it obeys
     * this option.
     */
    public function keepRecheckHeld(mixed $moderateEverything): mixed
    {
        return $this->recheckWasHeld ? '1' : $moderateEverything;
    }

    public function saveGuid(int $commentId): void
    {
        if ($this->unsavedGuid === '') {
            return;
        }

        // Akismet has just put this mark on the comment that it checked.
        if (metadata_exists('comment', $commentId, 'akismet_as_submitted')) {
            update_comment_meta($commentId, self::GUID, $this->unsavedGuid);
            $this->unsavedGuid = '';
        }
    }

    public function noteDecision(
        int|string $status,
        int|string $previous,
        WP_Comment $comment
    ): void {
        $id = (int) $comment->comment_ID;
        $automatic = $this->applyingCallback || get_comment_meta($id, 'akismet_rechecking');
        if ($automatic || !get_comment_meta($id, self::GUID, true)) {
            return;
        }

        update_comment_meta($id, self::DECIDED_HERE, '1');

        // Akismet reports only moves to and from spam, which would leave a held comment waiting in
        // Sluicegate.
        $released = $previous === 'unapproved' && $status === 'approved';
        if ($released && current_user_can('edit_comment', $id) && class_exists(Akismet::class)) {
            Akismet::submit_nonspam_comment($id);
        }
    }

    public function addCallbackRoute(): void
    {
        $decision = [
            'type' => 'object',
            'required' => ['guid', 'result'],
            'properties' => [
                'guid' => ['type' => 'string', 'pattern' => '^[A-Za-z0-9_-]+$'],
                'result' => ['type' => 'string', 'enum' => array_keys(self::STATUS_FOR_RESULT)],
            ],
        ];

        register_rest_route('sluicegate/v1', '/callback', [
            'methods' => 'POST',
            'permission_callback' => [$this, 'hasValidKey'],
            'callback' => [$this, 'receiveCallback'],
            'args' => [
                'endpoint' => ['required' => true, 'type' => 'string', 'enum' => ['comment-check']],
                'comments' => ['required' => true, 'type' => 'array', 'items' => $decision],
            ],
        ]);
    }

    public function hasValidKey(WP_REST_Request $request): bool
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
            $comments = get_comments([
                'status' => 'any',
                'meta_key' => self::GUID,
                'meta_value' => $guid,
            ]);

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
        $page = $_GET['page'] ?? '';
        if ($page === 'akismet-key-config' && !headers_sent()) {
            header("Content-Security-Policy: frame-src 'self'", false);
        }
    }

    /**
     * @param array<string, mixed> $request
     * @param array<string, int|string> $urlParts
     * @param array<string, mixed> $headers
     */
    private function forward(array $request, array $urlParts, array $headers): mixed
    {
        $path = $urlParts['path'] ?? '/';
        $query = isset($urlParts['query']) ? '?' . $urlParts['query'] : '';
        $url = untrailingslashit(SLUICEGATE_URL) . $path . $query;

        $call = basename($path);
        $body = self::encodeBody($request['body']);
        $commentId = (int) self::field($body, 'comment_ID');

        if ($call === 'comment-check') {
            // Akismet's own route publishes only what the discussion settings would have. Of two
            // fields with one name, the later counts.
            $callback = self::isComment($body) ? rest_url('sluicegate/v1/callback') : '';
            $body .= '&callback=' . rawurlencode($callback);
        } elseif ($call === 'submit-spam' || $call === 'submit-ham') {
            $guid = (string) get_comment_meta($commentId, self::GUID, true);
            $body = self::withDefault($body, 'guid', $guid);
        }

        $overrides = ['headers' => $headers, 'body' => $body, 'redirection' => 0];
        $response = wp_remote_request($url, $overrides + $request);

        return $call === 'comment-check' ? $this->finishCheck($response, $body) : $response;
    }

    /**
     * Sees to it that what was not judged is not taken for clean.
     *
     * @param array<string, mixed>|WP_Error $response
     * @param string $form The fields of the check.
     * @return array<string, mixed>
     */
    private function finishCheck(array|WP_Error $response, string $form): array
    {
        $commentId = (int) self::field($form, 'comment_ID');
        $answer = wp_remote_retrieve_body($response);
        if ($answer === 'true' || $answer === 'false') {
            $this->noteCheck($response, $commentId);
            return $response;
        }

        $this->noteCheck([], $commentId);
        $acceptsForms = defined('SLUICEGATE_ACCEPT_UNJUDGED') && SLUICEGATE_ACCEPT_UNJUDGED;
        if (!self::isComment($form) && !$acceptsForms) {
            // Form plugins cannot hold a message, and take anything else for "not spam".
            $answer = 'true';
        } elseif ($answer !== 'invalid') {
            $answer = 'unavailable';
        }

        // Akismet ignores a reply that has no guid, and publishes the comment.
        return [
            'headers' => ['x-akismet-guid' => 'unstored-' . wp_generate_uuid4()],
            'body' => $answer,
            'response' => ['code' => 503, 'message' => 'Service Unavailable'],
            'cookies' => [],
        ];
    }

    /** Whether a check is of a comment, and not of some other plugin's form. */
    private static function isComment(string $form): bool
    {
        return self::field($form, 'comment_post_ID') !== '';
    }

    private function apply(int $commentId, string $status): void
    {
        $current = wp_get_comment_status($commentId);
        $movable = in_array($current, ['unapproved', 'approved', 'spam'], true);
        if (!$movable || $current === $status) {
            return;
        }

        // A decision made in WordPress outranks one made in Sluicegate.
        if (get_comment_meta($commentId, self::DECIDED_HERE, true)) {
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

    /**
     * @param array<string, mixed>|WP_Error $response
     * @param int $commentId Zero for a new comment; otherwise the stored one that was rechecked.
     */
    private function noteCheck(array|WP_Error $response, int $commentId): void
    {
        $guid = wp_remote_retrieve_header($response, 'x-akismet-guid');

        if ($commentId === 0) {
            $this->unsavedGuid = $guid;
            $this->recheckWasHeld = false;
            return;
        }

        $this->unsavedGuid = '';
        $this->recheckWasHeld = wp_remote_retrieve_header($response, 'x-akismet-error') !== '';
        if ($guid !== '') {
            update_comment_meta($commentId, self::GUID, $guid);
        }
    }

    private static function encodeBody(mixed $body): string
    {
        return is_array($body) ? http_build_query($body, '', '&') : (string) $body;
    }

    /** Unlike parse_str, this has no limit on the number of fields, which a visitor controls. */
    private static function field(string $form, string $name): string
    {
        if (!preg_match("/(?:^|&)$name=([^&]*)/", $form, $match)) {
            return '';
        }

        return urldecode($match[1]);
    }

    private static function withDefault(string $form, string $name, string $value): string
    {
        if ($value === '' || self::field($form, $name) !== '') {
            return $form;
        }

        return "$form&$name=" . rawurlencode($value);
    }
}

(new Plugin())->register();
