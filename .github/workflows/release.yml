name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  packages:
    strategy:
      matrix:
        include:
          - { os: ubuntu-latest, targets: x86_64-unknown-linux-gnu x86_64-pc-windows-gnu }
          - { os: macos-latest, targets: aarch64-apple-darwin x86_64-apple-darwin }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: .ci/release ${{ matrix.targets }}
      - uses: actions/upload-artifact@v4
        with: { name: "packages-${{ matrix.os }}", path: dist }

  page:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: web/build && cp web/dist/index.html whilst.html
      - uses: actions/upload-artifact@v4
        with: { name: packages-page, path: whilst.html }
      - uses: actions/upload-pages-artifact@v3
        with: { path: web/dist }

  publish:
    needs: [packages, page]
    runs-on: ubuntu-latest
    permissions: { contents: write, pages: write, id-token: write }
    # This environment refuses tags until `v*` is added under Settings, Environments, Deployment branches and tags.
    environment: github-pages
    steps:
      - uses: actions/download-artifact@v4
        with: { pattern: "packages-*", path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes dist/*
        env: { GH_TOKEN: "${{ github.token }}" }
      - uses: actions/deploy-pages@v4
