# Builds and tests on the real systems, and keeps each one's deken archive.
name: build

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

env:
  MODAL_STORM_MESSAGES: 20000

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: ./run demo && ./run test && ./run package native
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: build/*.dek

  macos:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: brew install eigen boost xsimd nlohmann-json libmatio fast_float fmt
      - run: brew install --cask pd && xattr -dr com.apple.quarantine /Applications/Pd*.app
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python3 -m pip install numpy
      - run: ./run demo && ./run test && ./run package native
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: build/*.dek

  windows:
    runs-on: windows-2022
    defaults:
      run:
        shell: msys2 {0}
    env:
      PD_VERSION: 0.56-2
    steps:
      - uses: actions/checkout@v4
      - uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          install: unzip
          pacboy: gcc:p ninja:p cmake:p eigen3:p boost:p xsimd:p nlohmann-json:p matio:p python-numpy:p
      - name: Get Pd
        run: |
          curl --fail --location --output pd.zip "https://msp.ucsd.edu/Software/pd-$PD_VERSION.msw.zip"
          unzip -q pd.zip -d /c/pd
          echo "MODAL_CMAKE_FLAGS=-DPD_INCLUDE_DIR=C:/pd/pd-$PD_VERSION/src" >>"$GITHUB_ENV"
      - run: ./run demo && ./run test && ./run package native
      - uses: actions/upload-artifact@v4
        with:
          name: windows
          path: build/*.dek
