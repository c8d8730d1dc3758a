name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: '17 3 * * *'

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        # With no runners named, a job runs every check. Otherwise it runs the corpus under those versions.
        node: [20, 22, 24, 26]
        runners: ['', vitest@2.1 jest@29, vitest@3 jest@29, vitest@4 jest@30, vitest@5 jest@30]
        exclude:
          - { node: 20, runners: vitest@5 jest@30 }
          - { node: 22, runners: '' }
          - { node: 26, runners: '' }

    services:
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

    env:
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
      # With it .ci/run installs MongoDB, actionlint and other versions of Node.
      - uses: mamba-org/setup-micromamba@v2
        if: ${{ !matrix.runners }}
        with:
          init-shell: none
      - run: .ci/run
        if: ${{ !matrix.runners }}
        env:
          ALL_INSTALLERS: '1'
      - run: npm test -- integration/corpus.test.js integration/runner-features.test.js
        if: ${{ matrix.runners }}
        env:
          RUNNERS: ${{ matrix.runners }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() && !matrix.runners }}
        with:
          name: results-node-${{ matrix.node }}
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
      - run: npm test -- integration/real-engine.test.js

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
      # PostgreSQL refuses to run for an administrator, as this account is. The image has a service, and sets PGPASSWORD.
      - name: Start PostgreSQL
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          Get-Service postgresql* | Set-Service -StartupType Manual -PassThru | Start-Service
          Add-Content $env:GITHUB_ENV 'DATABASE_URL=postgres://postgres@127.0.0.1:5432/postgres'
      - run: npm test -- integration/corpus.test.js integration/runner-features.test.js integration/eslint.test.js

  soak:
    if: github.event_name == 'schedule'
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
      - run: node scripts/install.js
      - run: node bench/soak.js
