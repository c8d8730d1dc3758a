name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: '17 3 * * *'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        node: [20, 24]

    services: &services
      postgres:
        image: postgres:17
        env:
          POSTGRES_DB: test
          POSTGRES_HOST_AUTH_METHOD: trust
        ports: ['5432:5432']
        options: --health-cmd "pg_isready -h 127.0.0.1 -U postgres" --health-interval 2s --health-retries 60
      mariadb:
        image: mariadb:11
        env:
          MARIADB_DATABASE: test
          MARIADB_ALLOW_EMPTY_ROOT_PASSWORD: '1'
        ports: ['3306:3306']
        options: --health-cmd "healthcheck.sh --connect --innodb_initialized" --health-interval 2s --health-retries 60
      redis:
        image: redis:7
        ports: ['6379:6379']
        options: --health-cmd "redis-cli ping" --health-interval 2s --health-retries 60
      rabbitmq:
        image: rabbitmq:4-alpine
        ports: ['5672:5672']
        options: --health-cmd "nc -z 127.0.0.1 5672" --health-interval 2s --health-retries 60
      mosquitto:
        # Version 2 needs a configuration file before it accepts clients from outside its container.
        image: eclipse-mosquitto:1.6
        ports: ['1883:1883']
        options: --health-cmd "nc -z 127.0.0.1 1883" --health-interval 2s --health-retries 60
      nats:
        image: nats:2-alpine
        ports: ['4222:4222']
        options: --health-cmd "nc -z 127.0.0.1 4222" --health-interval 2s --health-retries 60

    env: &env
      DATABASE_URL: postgres://postgres@127.0.0.1:5432/test
      MYSQL_URL: mysql://root@127.0.0.1:3306/test
      REDIS_URL: redis://127.0.0.1:6379
      AMQP_URL: amqp://127.0.0.1:5672
      MQTT_URL: mqtt://127.0.0.1:1883
      NATS_URL: nats://127.0.0.1:4222
      # The Testcontainers suites use the runner's Docker engine instead of a stand-in, and fail without it.
      LEAKPROOF_TEST_DOCKER: real

    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      # With it .ci/run installs MongoDB.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results-gate-node-${{ matrix.node }}
          path: .tmp/results*.json
          # Files below a folder that starts with a dot are left out otherwise.
          include-hidden-files: true

  runners:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24, 26]
        runners: [vitest@2.1 jest@29, vitest@3 jest@29, vitest@4 jest@30, vitest@5 jest@30]
        exclude:
          - { node: 20, runners: vitest@5 jest@30 }
    services: *services
    env: *env
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      - run: npm run test:files -- integration/gate/corpus.test.js integration/runner-features.test.js
        env:
          RUNNERS: ${{ matrix.runners }}

  # The runner's image has Chrome, for the tests of the HTML page.
  all:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        node: [20, 24]
    services: *services
    env: *env
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      # With it the tests get MongoDB, actionlint and other versions of Node.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: npm run test:all
        env:
          ALL_INSTALLERS: '1'
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results-all-node-${{ matrix.node }}
          path: .tmp/results*.json
          # Files below a folder that starts with a dot are left out otherwise.
          include-hidden-files: true

  # The lockfile hides a release that changes what a detector reads. This meets it before a user does.
  newest:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    services: *services
    env: *env
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: latest
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: node scripts/install.js
      - run: node scripts/install-tools.js mongod
      - run: node scripts/test-newest.js
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results-newest-releases
          path: .tmp/results*.json
          # Files below a folder that starts with a dot are left out otherwise.
          include-hidden-files: true

  # With no service and no DATABASE_URL, as on a machine that has Node and Docker.
  containers:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    env:
      LEAKPROOF_TEST_DOCKER: real
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      - run: npm run test:files -- integration/real-engine.test.js

  # These have no service containers. The tests skip what needs MySQL or Redis, and on macOS they start PostgreSQL.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      # PostgreSQL refuses to run for an administrator, as this account is. The image has a service, and sets PGPASSWORD.
      - name: Start PostgreSQL
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          Get-Service postgresql* | Set-Service -StartupType Manual -PassThru | Start-Service
          Add-Content $env:GITHUB_ENV 'DATABASE_URL=postgres://postgres@127.0.0.1:5432/postgres'
      - run: npm run test:files -- integration/gate/corpus.test.js integration/runner-features.test.js integration/gate/eslint.test.js

  soak:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      - run: node scripts/install.js
      - run: node bench/soak.js
