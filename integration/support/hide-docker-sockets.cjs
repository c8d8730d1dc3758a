// When DOCKER_HOST fails, Testcontainers goes on to each usual `docker.sock` that exists. With this preloaded none does.
const fs = process.getBuiltinModule('node:fs');

const { existsSync } = fs;
fs.existsSync = (file) => !String(file).endsWith('docker.sock') && existsSync(file);
