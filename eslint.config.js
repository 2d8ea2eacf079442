import js from '@eslint/js';
import tseslint from 'typescript-eslint';

const MAY_IMPORT = {
  protocol: [],
  snmp: [],
  daemon: ['protocol', 'snmp'],
  cmsd: ['daemon', 'protocol', 'snmp'],
  masterd: ['daemon', 'protocol'],
  applet: ['protocol'],
};
const FOLDERS = [...Object.keys(MAY_IMPORT), 'cli', 'scripts', 'test'];

function layer(folder, extra = []) {
  const banned = FOLDERS.filter((other) => other !== folder && !MAY_IMPORT[folder].includes(other));
  const message = `${folder}/ may import ${MAY_IMPORT[folder].join(', ') || 'no other folder'}.`;
  const patterns = [{ regex: `^(\\.\\./)+(${banned.join('|')})/`, message }, ...extra];
  return { 'no-restricted-imports': ['error', { patterns }] };
}

export default [
  { ignores: ['dist', '.build'] },
  js.configs.recommended,
  ...tseslint.configs.strict,
  { files: ['**/*.js'], languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } } },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: ['test/**', '*.config.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-unsafe-argument': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-call': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  {
    rules: {
      // Finding and escaping control characters is much of this program's work.
      'no-control-regex': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  ...Object.keys(MAY_IMPORT).map((folder) => ({ files: [`${folder}/**`], rules: layer(folder) })),
  {
    files: ['protocol/**'],
    ignores: ['protocol/tcp.ts'],
    rules: layer('protocol', [{ regex: '^node:', message: 'protocol/ runs in a browser too.' }]),
  },
];
