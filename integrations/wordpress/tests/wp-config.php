<?php

/** The throwaway site's configuration. The test writes site.json beside it. */

declare(strict_types=1);

$site = json_decode(file_get_contents(__DIR__ . '/site.json'), true);

define('SLUICEGATE_URL', $site['sluicegate']);
define('WP_HOME', $site['home']);
define('WP_SITEURL', $site['home']);

define('DB_HOST', "localhost:{$site['socket']}");
define('DB_NAME', 'wordpress');
define('DB_USER', 'root');
define('DB_PASSWORD', '');
define('DB_CHARSET', 'utf8mb4');

define('WP_HTTP_BLOCK_EXTERNAL', true);
define('DISABLE_WP_CRON', true);

define('WP_DEBUG', true);
define('WP_DEBUG_DISPLAY', false);
define('WP_DEBUG_LOG', __DIR__ . '/debug.log');

$table_prefix = 'wp_';

// Each visitor gets an address of their own, or flood control would stop the second.
$_SERVER['REMOTE_ADDR'] = $_SERVER['HTTP_X_TEST_VISITOR'] ?? '127.0.0.1';

if (!defined('ABSPATH')) {
    define('ABSPATH', __DIR__ . '/');
}

require_once ABSPATH . 'wp-settings.php';
