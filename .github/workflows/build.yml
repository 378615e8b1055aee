# Builds and tests on Ubuntu, macOS and Windows. The tshark-driven tests need Linux, so the other two run the
# unit tests and the sample.
name: Build and test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  SAMPLE: test-captures/group-call
  FLOOR_GRANTED: 81cc0003000000074d4350540102001e

jobs:
  ubuntu:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test

  macos:
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v4
      - name: Install Wireshark and the libraries
        run: |
          brew install --formula wireshark glib libgcrypt libxml2 gmp opencore-amr srtp pkgconf
          echo "PKG_CONFIG_PATH=$(brew --prefix libxml2)/lib/pkgconfig" >>"$GITHUB_ENV"
      - name: Build
        run: scripts/build build -DMCX_TESTS=ON -DMCX_WERROR=OFF
      - name: Run the unit tests
        run: ctest --test-dir build --output-on-failure --no-tests=error
      - name: Install, and check the sample
        run: |
          cmake --build build --target install-user
          ~/.local/bin/mcx-check "$SAMPLE/capture.pcap" --keys "$SAMPLE/kms"
          ~/.local/bin/mcx-decode "$FLOOR_GRANTED"

  windows:
    runs-on: windows-2022
    env:
      RELEASE: "4.4"
      WIRESHARK: C:/ws/Wireshark
      # Wireshark's build puts the libraries of its releases here.
      WIRESHARK_BASE_DIR: C:/ws/libraries
    defaults:
      run:
        shell: bash
    steps:
      - name: Keep the line ends of the test data
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4

      # Wireshark's installer has no development files, so it is built from source.
      - uses: actions/cache@v4
        id: cache
        with:
          path: C:/ws
          key: wireshark-${{ env.RELEASE }}-msvc
      - uses: actions/checkout@v4
        if: steps.cache.outputs.cache-hit != 'true'
        with:
          repository: wireshark/wireshark
          ref: release-${{ env.RELEASE }}
          path: wireshark
      - name: Build Wireshark without its GUI
        if: steps.cache.outputs.cache-hit != 'true'
        run: |
          choco install --yes --no-progress winflexbison3
          mkdir -p "$WIRESHARK_BASE_DIR"
          cmake -S wireshark -B wireshark/build -A x64 -DBUILD_wireshark=OFF -DENABLE_WERROR=OFF \
              -DCMAKE_INSTALL_PREFIX="$WIRESHARK"
          cmake --build wireshark/build --config RelWithDebInfo --parallel
          cmake --install wireshark/build --config RelWithDebInfo
          cmake --install wireshark/build --config RelWithDebInfo --component Development

      - name: Build
        run: |
          vcpkg install gmp:x64-windows-static-md 'libsrtp[openssl]:x64-windows'
          vcpkg=$(cygpath -m "$VCPKG_INSTALLATION_ROOT")/installed
          glib=$(echo "$WIRESHARK_BASE_DIR"/*/vcpkg-export-*/installed/x64-windows)
          gcrypt=$(dirname "$(find "$WIRESHARK_BASE_DIR" -name gcrypt.h -print -quit)")/..
          # MSVC lacks parts of C11, such as max_align_t. clang-cl has them, and the same ABI.
          cmake -B build -A x64 -T ClangCL -DMCX_TESTS=ON \
              -DCMAKE_PREFIX_PATH="$WIRESHARK;$glib;$gcrypt;$vcpkg/x64-windows-static-md;$vcpkg/x64-windows"
          cmake --build build --config RelWithDebInfo --parallel
          # The DLLs, and the programs through which GLib starts others.
          cygpath -w "$WIRESHARK" "$vcpkg/x64-windows/bin" "$glib/tools/glib" >>"$GITHUB_PATH"
      - name: Run the unit tests
        run: ctest --test-dir build -C RelWithDebInfo --output-on-failure --no-tests=error
      - name: Install, and check the sample
        run: |
          cmake --install build --config RelWithDebInfo --prefix installed
          installed/bin/mcx-check "$SAMPLE/capture.pcap" --keys "$SAMPLE/kms"
          installed/bin/mcx-decode "$FLOOR_GRANTED"
