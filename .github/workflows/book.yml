name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  SSPALT_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # Each job has a queue of its own, so that publishing never waits for a browser. A newer push
    # cancels this one, and so an older site cannot be published over a newer.
    concurrency:
      group: test-${{ github.ref }}
      cancel-in-progress: true
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # pip cannot install from a shallow clone
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
          retention-days: 7
      - uses: actions/upload-artifact@v7
        with:
          name: notebooks
          path: _build/html/_sources/**/*.ipynb

  # This depends on Pyodide's host, so publishing does not wait for it.
  browser:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    concurrency:
      group: ${{ matrix.browser }}-${{ github.ref }}
      cancel-in-progress: true
    strategy:
      fail-fast: false
      matrix:
        browser: [chromium, firefox, webkit]
    env:
      SSPALT_NO_SKIP: 1
      SSPALT_BROWSER: ${{ matrix.browser }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
          cache: pip
      - run: make book
      - run: .venv/bin/playwright install --with-deps ${{ matrix.browser }}
      # Pyodide comes from its makers, in the version that readers get.
      - if: matrix.browser == 'chromium'
        run: make test-lite
      - if: matrix.browser != 'chromium'
        run: .venv/bin/pytest -v -m every_browser tests/browser/lite tests/browser/test_stored_work.py

  publish:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    concurrency: publish
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  # Colab opens notebooks only from a branch, and needs the copies that install the library.
  colab:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    concurrency: colab
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: notebooks
      - name: Push the notebooks to the branch colab
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh auth setup-git
          git init -q -b colab
          git add .
          git -c user.name="github-actions[bot]" \
            -c user.email="github-actions[bot]@users.noreply.github.com" \
            commit -q -m "Notebooks of $GITHUB_SHA"
          git push --force "$SSPALT_REPOSITORY" colab
