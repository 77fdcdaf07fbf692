<?php

/**
 * Keeps the throwaway site quiet, and logs every request that it sends or that
 * WP_HTTP_BLOCK_EXTERNAL stops.
 */

declare(strict_types=1);

add_filter('pre_wp_mail', '__return_true');
// One test comments several times from one address, faster than a person could.
add_filter('wp_is_comment_flood', '__return_false', 99);
foreach (['core', 'plugins', 'themes'] as $part) {
    remove_action('admin_init', "_maybe_update_$part");
}

$log = static function (array $request): void {
    $line = json_encode($request) . "\n";
    file_put_contents(ABSPATH . 'requests.jsonl', $line, FILE_APPEND | LOCK_EX);
};

$logSent = static function (string $url, mixed $headers, mixed $body) use ($log) {
    $log(['url' => $url, 'sent' => true, 'headers' => $headers, 'body' => $body]);
};

$logBlocked = static function (mixed $response, mixed ...$details) use ($log) {
    if (is_wp_error($response) && $response->get_error_code() === 'http_request_not_executed') {
        $url = end($details);
        $log(['url' => $url, 'sent' => false]);
    }
};

add_action('requests-requests.before_request', $logSent, 10, 3);
add_action('http_api_debug', $logBlocked, 10, 5);
