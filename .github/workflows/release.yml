name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  ci:
    uses: ./.github/workflows/ci.yml
  release:
    needs: ci
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      SWAMP_RELEASE_URL: ${{ github.server_url }}/${{ github.repository }}/releases/latest/download
    steps:
      - uses: actions/checkout@v4
      - run: npx -y "deno@$(jq -r .optionalDependencies.deno package.json)" task release
      - name: Publish
        run: |
          title=$(dist/release/swamp-linux-x86_64 version)
          gh release create "$GITHUB_REF_NAME" dist/release/* --title "$title" --generate-notes --verify-tag
