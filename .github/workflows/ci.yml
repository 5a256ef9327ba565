name: ci
on: [push, pull_request]
permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: The linters and all tests
        run: make test

  without-browser:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2025, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      OMP_NUM_THREADS: 1
      OPENBLAS_NUM_THREADS: 1
      # For the files that tests write. tests/deployment/test_windows.py tries a code page.
      PYTHONUTF8: 1
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'macOS'
        run: brew install redis
      - run: python -m pip install -r requirements.txt -r requirements-dev.txt
      - run: python -m pip install --no-deps --editable .
      - name: No call that this system lacks
        run: python -m mypy
      - run: python -m pytest -m "not browser" --numprocesses=2 --dist=worksteal -ra

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - name: Build the image
        run: docker build --tag epidash .
      - name: It turns healthy and serves the page, read-only and with no network
        run: |
          docker run --detach --name epidash --read-only --network none --cap-drop ALL \
            --health-interval 2s epidash
          timeout 120 sh -c \
            'until [ "$(docker inspect -f "{{.State.Health.Status}}" epidash)" = healthy ]; do sleep 2; done'
          test "$(docker exec epidash id -u)" != 0
          docker exec epidash python -c \
            "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8050/_dash-layout')"
      - name: The compose files start
        run: docker compose -f compose.yaml -f compose.redis.yaml up --build --wait
      - if: failure()
        run: docker logs epidash
