const js = require("@eslint/js");
const globals = require("globals");

const SERVED = "crates/web/assets/*.js";

module.exports = [
  { ignores: ["target/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { ignores: [SERVED], languageOptions: { globals: globals.node } },
  { files: [SERVED], languageOptions: { sourceType: "script", globals: globals.browser } },
  // These hand functions to the page, where they run.
  { files: ["tests/browser/**"], languageOptions: { globals: globals.browser } },
];
