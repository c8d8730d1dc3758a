# The lockfile hides a release that changes what a detector reads. This meets it before a user does.
name: Newest releases

on:
  schedule:
    - cron: '43 4 * * *'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45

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

    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: latest
          cache: npm
      # With it scripts/install-tools.js installs MongoDB.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: node scripts/install.js
      - run: node scripts/install-tools.js
      - run: node scripts/test-newest.js
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results-newest-releases
          path: .tmp/results-newest-releases.json
          # Files below a folder that starts with a dot are left out otherwise.
          include-hidden-files: true
