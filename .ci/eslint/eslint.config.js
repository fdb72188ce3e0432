import js from "@eslint/js";
import globals from "globals";

// The scripts of version 1.0 are not linted. Every other one is, wherever it lies.
const older = `app camera channel charts controls dom experiment layout lessons loader network pane picture
  player plot share store surface theme ties trajectories transport upload`.split(/\s+/);

export default [
  { ignores: ["**/.*/", "!.ci/", "build/", "results/", ...older.map((name) => `dashboard/static/${name}.js`)] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      eqeqeq: ["error", "smart"],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
    },
  },
];
