import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    // The files are joined into one script. tsc sees them together, and so checks their names.
    files: ["src/*.js"],
    languageOptions: { sourceType: "script" },
    rules: {
      "no-undef": "off",
      "no-unused-vars": ["error", { vars: "local" }],
      // Text from analysed code must stay text.
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }))],
    },
  },
  { files: ["tests/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
