"""WordPress and its Akismet plugin, driven through their pages against a real Sluicegate.

WORDPRESS_TREE names the WordPress to copy, which is otherwise Debian's. If that has Contact Form 7,
it is tested too.
"""

import getpass
import html
import itertools
import json
import os
import re
import secrets
import shutil
import signal
import subprocess
import tempfile
import unittest
from contextlib import ExitStack
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import parse_qs

from harness import DOUBTFUL, HONEST, SPAM, Process, Sluicegate, eventually, fetch

HERE = Path(__file__).resolve().parent
TREE = Path(os.environ.get("WORDPRESS_TREE", "/usr/share/wordpress"))
HAS_CONTACT_FORM = (TREE / "wp-content/plugins/contact-form-7").exists()
SETTINGS_PAGE = "options-general.php?page=akismet-key-config"
NAMES = [a + b for a in ["Al", "Jo", "Mi", "Su", "Te"] for b in ["na", "ko", "vi", "rd"]]
WRONG_KEY = "0123456789ab"
INSTALL = """
require ABSPATH . 'wp-admin/includes/upgrade.php';
wp_install('Test', 'admin', 'admin@example.com', false, '', $argv[1]);
update_option('active_plugins', ['akismet/akismet.php']);
update_option('permalink_structure', '');
"""
ADD_CONTACT_FORM = """
$form = WPCF7_ContactForm::get_template(['title' => 'Contact']);
$form->set_properties([
    'form' => '[text your-name akismet:author] [textarea your-message]',
    'additional_settings' => 'skip_mail: on',
]);
echo $form->save();
"""


class WordPress:
    def __init__(self, folder, sluicegate_url, cleanup):
        self.root = folder / "wordpress"
        self.socket = folder / "mariadb.sock"
        self.visitors = itertools.count(1)
        self.cookies = CookieJar()

        self.start_database(folder, cleanup)
        self.copy_files()

        server = Process(["php", "-S", "127.0.0.1:0", "-t", self.root], folder / "php.log")
        cleanup.callback(server.kill)
        self.url = server.announced

        site = {"home": self.url, "socket": str(self.socket), "sluicegate": sluicegate_url}
        (self.root / "site.json").write_text(json.dumps(site))

        password = secrets.token_hex()
        self.php(INSTALL, password, before="define('WP_INSTALLING', true);")

        login = {"log": "admin", "pwd": password}
        fetch(f"{self.url}/wp-login.php", form=login, cookies=self.cookies)

    def copy_files(self):
        ignored = shutil.ignore_patterns(".htaccess")
        shutil.copytree(TREE, self.root, ignore=ignored)
        shutil.copy(HERE / "wp-config.php", self.root)

        plugins = self.root / "wp-content/mu-plugins"
        plugins.mkdir()
        shutil.copy(HERE / "observer.php", plugins)
        shutil.copy(HERE.parent / "sluicegate.php", plugins)

    def start_database(self, folder, cleanup):
        data = folder / "mariadb"
        (data / "wordpress").mkdir(parents=True)

        # It needs no accounts: WordPress is its only client, through a socket in a private folder.
        command = [
            "/usr/sbin/mariadbd",
            "--no-defaults",
            f"--datadir={data}",
            f"--socket={self.socket}",
            "--skip-networking",
            "--skip-grant-tables",
            f"--user={getpass.getuser()}",
            "--innodb-log-file-size=8M",
            "--innodb-flush-log-at-trx-commit=0",
        ]
        database = Process(command, folder / "mariadb.log", ready="ready for connections")
        cleanup.callback(database.kill)

    def php(self, code, *arguments, before=""):
        command = ["php", "-r", f"{before} require 'wp-load.php'; {code}", "--", *arguments]
        return subprocess.check_output(command, cwd=self.root, text=True)

    def admin(self, page, form=None):
        return fetch(f"{self.url}/wp-admin/{page}", form=form, cookies=self.cookies)

    def enter_key(self, key):
        page = self.admin(f"{SETTINGS_PAGE}&view=start").text
        nonce = re.search(r'name="_wpnonce" value="(\w+)"', page)[1]
        self.admin(SETTINGS_PAGE, {"action": "enter-key", "key": key, "_wpnonce": nonce})

    def saved_key(self):
        return self.php("echo Akismet::get_api_key();")

    def comment(self, text, *, visitor=None, is_newcomer=False, **more_fields):
        """By default it comes from someone whom WordPress knows, and so would publish by itself."""
        visitor = visitor or next(self.visitors)
        # Each has a name of their own, so that one test's approvals vouch for nobody in another.
        author = NAMES[visitor % len(NAMES)]
        form = {"comment_post_ID": 1, "comment": text, "author": author, **more_fields}
        form["email"] = f"reader{visitor}@example.org"
        headers = {"X-Test-Visitor": f"192.0.2.{visitor}"}
        if not is_newcomer:
            self.add_earlier_comment(form["author"], form["email"])

        reply = fetch(f"{self.url}/wp-comments-post.php", form=form, headers=headers)
        assert reply.status == 302, reply.text
        return re.search(r"#comment-(\d+)", reply.headers["Location"])[1]

    def add_earlier_comment(self, author, email):
        earlier = {
            "comment_post_ID": 2,
            "comment_author": author,
            "comment_author_email": email,
            "comment_date": "2020-01-01 00:00:00",
        }
        self.php("wp_insert_comment(json_decode($argv[1], true));", json.dumps(earlier))

    def add_contact_form(self):
        activate = "activate_plugin('contact-form-7/wp-contact-form-7.php');"
        self.php(f"require_once ABSPATH . 'wp-admin/includes/plugin.php'; {activate}")
        return self.php(ADD_CONTACT_FORM)

    def send_message(self, form, text, visitor):
        """Sends a Contact Form 7 form, and returns what became of the message."""
        fields = {"_wpcf7_unit_tag": "form", "your-name": "Reader", "your-message": text}
        parts = [
            f'--cut\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'
            for name, value in fields.items()
        ]
        headers = {
            "Content-Type": "multipart/form-data; boundary=cut",
            "X-Test-Visitor": f"198.51.100.{visitor}",
        }

        url = f"{self.url}/?rest_route=/contact-form-7/v1/contact-forms/{form}/feedback"
        reply = fetch(url, body=f"{''.join(parts)}--cut--\r\n".encode(), headers=headers)
        return json.loads(reply.text)["status"]

    def status(self, comment):
        return self.php("echo wp_get_comment_status($argv[1]);", comment)

    def guid(self, comment):
        return self.php("echo get_comment_meta($argv[1], 'akismet_guid', true);", comment)

    def click(self, action, comment):
        """Follows the link under a comment in the administrator's list."""
        page = html.unescape(self.admin("edit-comments.php").text)
        page += html.unescape(self.admin("edit-comments.php?comment_status=spam").text)

        links = re.findall(r"""comment\.php\?[^"']+""", page)
        link = next(
            link
            for link in links
            if f"action={action}&" in link and re.search(rf"\bc={comment}&", link)
        )
        assert self.admin(link).status == 302

    def requests(self):
        log = (self.root / "requests.jsonl").read_text()
        return [json.loads(line) for line in log.splitlines()]


class PluginTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = Path(CLEANUP.enter_context(tempfile.TemporaryDirectory(prefix="sluicegate-wp-")))
        cls.sluicegate = Sluicegate(folder)
        CLEANUP.callback(cls.sluicegate.kill)

        cls.wordpress = WordPress(folder, cls.sluicegate.url, CLEANUP)
        cls.sluicegate.api("PUT", "/v1/settings", {"origins": [cls.wordpress.url]})

        cls.key = cls.sluicegate.key("akismet", "--short")
        cls.wordpress.enter_key(cls.key)

        code = "echo 'WordPress ', $wp_version, ', Akismet ', AKISMET_VERSION;"
        print(cls.wordpress.php(code), flush=True)

    def tearDown(self):
        allowed = (f"{self.sluicegate.url}/", f"{self.wordpress.url}/")
        urls = [request["url"] for request in self.wordpress.requests()]
        self.assertIn(f"{self.sluicegate.url}/1.1/verify-key", urls, "the observer sees requests")
        self.assertEqual([url for url in urls if not url.startswith(allowed)], [])

        log = self.wordpress.root / "debug.log"
        logged = log.read_text() if log.exists() else ""
        self.assertNotRegex(logged, r"mu-plugins/sluicegate\.php|Fatal")

    def item(self, comment):
        return self.sluicegate.api("GET", f"/v1/submissions/{self.wordpress.guid(comment)}")

    def actions(self, comment):
        guid = self.wordpress.guid(comment)
        audit = self.sluicegate.items(f"/v1/submissions/{guid}/audit")
        return [entry["action"] for entry in audit]

    def callbacks(self, comment):
        guid = self.wordpress.guid(comment)
        return [job for job in self.sluicegate.items("/v1/deliveries") if job["summary"] == guid]

    def decide_and_deliver(self, comment, action):
        expected = ["done"] * (len(self.callbacks(comment)) + 1)
        self.sluicegate.decide(self.wordpress.guid(comment), action)
        eventually(lambda: [job["status"] for job in self.callbacks(comment)] == expected)

    def held_comment(self, text):
        comment = self.wordpress.comment(text)
        self.assert_held(comment)
        return comment

    def assert_held(self, comment):
        self.assertEqual(self.wordpress.status(comment), "unapproved")
        self.assertEqual(self.item(comment)["status"], "flagged")

    def test_the_key_verifies_and_a_wrong_one_does_not(self):
        self.assertEqual(self.wordpress.saved_key(), self.key)

        verify = "echo Akismet::verify_key($argv[1]);"
        self.assertEqual(self.wordpress.php(verify, self.key), "valid")
        self.assertEqual(self.wordpress.php(verify, WRONG_KEY), "invalid")

    def test_an_honest_comment_is_published_and_other_form_fields_are_not_kept(self):
        text = f'{HONEST} I\'d misread "overlap" at the café.'
        comment = self.wordpress.comment(text, password="not-for-storage")
        self.assertEqual(self.wordpress.status(comment), "approved")
        self.assertEqual(self.item(comment)["content"], text)

        data = self.sluicegate.folder / "data"
        stored = b"".join(file.read_bytes() for file in data.iterdir() if file.is_file())
        self.assertIn(b"valve timing", stored)
        self.assertNotIn(b"not-for-storage", stored)

    def test_spam_is_caught_and_can_be_restored(self):
        comment = self.wordpress.comment(SPAM)
        self.assertEqual(self.wordpress.status(comment), "spam")
        self.assertEqual(self.item(comment)["status"], "blocked")

        self.wordpress.click("unspamcomment", comment)
        self.assertEqual(self.item(comment)["status"], "approved")

    def test_marking_a_held_comment_as_spam_labels_the_same_item_once(self):
        comment = self.held_comment(DOUBTFUL)
        stored = len(self.sluicegate.items())

        self.wordpress.click("spamcomment", comment)
        feedback = self.wordpress.requests()[-1]
        self.assertEqual(feedback["url"], f"{self.sluicegate.url}/1.1/submit-spam")
        self.assertEqual(parse_qs(feedback["body"])["guid"], [self.wordpress.guid(comment)])

        self.wordpress.php("Akismet::submit_spam_comment($argv[1]);", comment)
        self.assertEqual(self.item(comment)["status"], "rejected")
        self.assertEqual(self.item(comment)["label"], "spam")
        self.assertEqual(self.actions(comment).count("spam"), 1)
        self.assertEqual(len(self.sluicegate.items()), stored)
        self.assertEqual(self.callbacks(comment), [])

    def test_decisions_in_sluicegate_reach_wordpress(self):
        comment = self.held_comment("Subscribe to me and I will subscribe back, guys")

        for action, status in [("approve", "approved"), ("spam", "spam"), ("approve", "approved")]:
            self.decide_and_deliver(comment, action)
            self.assertEqual(self.wordpress.status(comment), status)
        self.assertEqual(self.actions(comment).count("spam"), 1)

    def test_approval_in_wordpress_is_reported_and_outranks_a_callback(self):
        comment = self.held_comment("Great blog! Visit my website for more information")

        self.wordpress.click("approvecomment", comment)
        self.assertEqual(self.item(comment)["status"], "approved")

        self.decide_and_deliver(comment, "spam")
        self.assertEqual(self.wordpress.status(comment), "approved")

    def test_a_callback_needs_the_key_and_a_guid(self):
        comment = self.held_comment("Hey everyone, please watch my new music video and share it")
        guid = self.wordpress.guid(comment)

        def call_back(key, guid):
            decision = {"guid": guid, "result": "false"}
            body = {"key": key, "endpoint": "comment-check", "comments": [decision]}
            url = f"{self.wordpress.url}/?rest_route=/sluicegate/v1/callback"
            headers = {"Content-Type": "application/json"}

            reply = fetch(url, body=json.dumps(body).encode(), headers=headers)
            return reply.status

        for key in [WRONG_KEY, "", None, True, [self.key]]:
            self.assertEqual(call_back(key, guid), 401)
        self.assertEqual(call_back(self.key, ""), 400)
        self.assertEqual(self.wordpress.status(comment), "unapproved")

        self.assertEqual(call_back(self.key, guid), 200)
        self.assertEqual(self.wordpress.status(comment), "approved")

    def test_approving_here_publishes_a_newcomers_comment(self):
        for text in ["Which gasket did you use?", "Cheap essay writing service, order now"]:
            comment = self.wordpress.comment(text, is_newcomer=True)
            self.assertEqual(self.wordpress.status(comment), "unapproved")

            self.decide_and_deliver(comment, "approve")
            self.assertEqual(self.wordpress.status(comment), "approved")

    def test_a_callback_for_a_deleted_comment_is_not_logged_as_done(self):
        comment = self.wordpress.comment("Is the manual still in print?")
        guid = self.wordpress.guid(comment)
        self.wordpress.php("wp_delete_comment($argv[1], true);", comment)

        self.sluicegate.decide(guid, "reject")

        def statuses():
            jobs = self.sluicegate.items("/v1/deliveries")
            return [job["status"] for job in jobs if job["summary"] == guid]

        eventually(lambda: statuses() == ["failed"])

    def test_past_the_rate_limit_spam_is_still_caught_and_an_honest_comment_waits(self):
        def comment(text):
            return self.wordpress.comment(text, visitor=250)

        for number in range(5):
            comment(f"Step {number} worked for me.")
        honest, spam = comment("And so did the last step."), comment(f"{SPAM} again")

        self.assertEqual(self.wordpress.status(spam), "spam")
        self.assertEqual(self.wordpress.status(honest), "unapproved")
        self.decide_and_deliver(honest, "approve")
        self.assertEqual(self.wordpress.status(honest), "approved")

    def test_what_is_not_stored_is_not_published_either(self):
        test_value = self.wordpress.comment("Hello there", author="viagra-test-123")
        self.assertEqual(self.wordpress.status(test_value), "spam")

        oversized = self.wordpress.comment("Hello again", padding="x" * 4_300_000)
        self.assertEqual(self.wordpress.status(oversized), "unapproved")

        set_key = "update_option('wordpress_api_key', $argv[1]);"
        self.wordpress.php(set_key, WRONG_KEY)
        try:
            with_wrong_key = self.wordpress.comment("Hello once more")
        finally:
            self.wordpress.php(set_key, self.key)
        self.assertEqual(self.wordpress.status(with_wrong_key), "unapproved")

        for comment in [oversized, with_wrong_key]:
            self.wordpress.php("wp_delete_comment($argv[1], true);", comment)

    def test_another_plugins_form_hears_spam_while_nothing_can_be_judged(self):
        check = "echo Akismet::http_post($argv[1], 'comment-check')[1];"
        message = "comment_type=contact-form&comment_content=Are+you+open+on+Friday"
        self.assertEqual(self.wordpress.php(check, message), "false")

        self.sluicegate.kill()
        try:
            self.assertEqual(self.wordpress.php(check, message), "true")
            accepting = "define('SLUICEGATE_ACCEPT_UNJUDGED', true);"
            self.assertEqual(self.wordpress.php(check, message, before=accepting), "unavailable")
        finally:
            self.sluicegate.start()

    @unittest.skipUnless(HAS_CONTACT_FORM, "this WordPress has no Contact Form 7")
    def test_contact_form_7_mails_only_honest_messages(self):
        form = self.wordpress.add_contact_form()

        def send(text, visitor):
            return self.wordpress.send_message(form, text, visitor)

        self.assertEqual(send("Could you send me a quote for the roof?", 1), "mail_sent")
        self.assertEqual(send("Earn $500 per day from home, guaranteed", 2), "spam")
        self.assertEqual([send(f"{SPAM} {number}", 3) for number in range(7)], ["spam"] * 7)
        self.assertEqual(send("Sorry, is Friday possible instead?", 3), "mail_sent")

    def test_an_outage_holds_comments_and_the_retry_publishes_only_the_honest_one(self):
        self.sluicegate.kill()
        try:
            doubtful = self.wordpress.comment(
                "Earn money online today, follow my page for free gift cards"
            )
            honest = self.wordpress.comment(
                "I tried the torque figures in the table and they worked for me."
            )
        finally:
            self.sluicegate.start()

        self.assertEqual(self.wordpress.status(doubtful), "unapproved")
        self.assertEqual(self.wordpress.status(honest), "unapproved")

        self.wordpress.php("do_action('akismet_schedule_cron_recheck');")
        self.assertEqual(self.wordpress.status(honest), "approved")
        self.assert_held(doubtful)

        self.decide_and_deliver(doubtful, "spam")
        self.assertEqual(self.wordpress.status(doubtful), "spam")

    def test_the_settings_page_may_not_frame_akismet_com(self):
        page = self.wordpress.admin(SETTINGS_PAGE)
        self.assertIn(self.key, page.text)
        self.assertIn("frame-src 'self'", page.headers.get_all("Content-Security-Policy"))


if __name__ == "__main__":
    # Unlike unittest's own clean-ups, this one also runs if the test is interrupted or terminated.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as CLEANUP:
        unittest.main()
