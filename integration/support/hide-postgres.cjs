// Preloaded to play a machine with no PostgreSQL: the only initdb to be seen is one in a test's own temporary folder.
const fs = process.getBuiltinModule('node:fs');

const { existsSync } = fs;
const isHidden = (file) => /[\\/]initdb(\.exe)?$/.test(file) && !/[\\/]leakproof-test-/.test(file);
fs.existsSync = (file) => !isHidden(String(file)) && existsSync(file);
