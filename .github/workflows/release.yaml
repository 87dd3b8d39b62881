name: Release

on:
  push:
    tags: ["v*"]

permissions: {}

jobs:
  release:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    permissions:
      contents: write
      packages: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: azure/setup-helm@v4
        with:
          version: v4.2.4

      - name: Check that the tag is the version of the package and of the chart
        id: version
        run: |
          version=${GITHUB_REF_NAME#v}
          for found in "$(node -p 'require("./package.json").version')" \
            "$(sed -n 's/^version: //p' charts/gpu-runtime/Chart.yaml)" \
            "$(sed -n 's/^appVersion: //p' charts/gpu-runtime/Chart.yaml)"; do
            if [ "$found" != "$version" ]; then
              echo "The tag is $GITHUB_REF_NAME, but package.json or Chart.yaml says $found." >&2
              exit 1
            fi
          done
          # A registry takes no capitals.
          echo "registry=ghcr.io/${GITHUB_REPOSITORY_OWNER,,}" >> "$GITHUB_OUTPUT"
          echo "version=$version" >> "$GITHUB_OUTPUT"
      - name: Build, test, and check that the committed bundle is current
        run: |
          npm ci --no-audit --no-fund
          npm test
          git diff --exit-code manifests/hooks
      - name: Make the files of the release
        id: files
        run: |
          out=$RUNNER_TEMP/release
          mkdir "$out"
          helm package charts/gpu-runtime --destination "$out"
          node dist/cli/main.js install > "$out/install.yaml"
          # `npm sbom --omit dev` would also leave out what both the product and its tools depend on.
          cp package.json package-lock.json "$RUNNER_TEMP"
          cd "$RUNNER_TEMP"
          npm pkg delete devDependencies
          npm install --package-lock-only --offline --ignore-scripts --no-audit --no-fund
          npm sbom --sbom-format spdx --package-lock-only > "$out/sbom.spdx.json"
          cd "$out"
          sha256sum -- * > "$RUNNER_TEMP/checksums.txt"
          mv "$RUNNER_TEMP/checksums.txt" .

      - uses: docker/setup-qemu-action@v3
      - uses: docker/setup-buildx-action@v3
      - uses: docker/login-action@v3
        with:
          registry: ghcr.io
          username: ${{ github.actor }}
          password: ${{ github.token }}
      - name: Publish the image, with its own SBOM
        uses: docker/build-push-action@v6
        with:
          context: .
          platforms: linux/amd64,linux/arm64
          tags: ${{ steps.version.outputs.registry }}/gpu-runtime:${{ steps.version.outputs.version }}
          labels: org.opencontainers.image.source=${{ github.server_url }}/${{ github.repository }}
          sbom: true
          provenance: mode=max
          push: true
      - name: Publish the chart and the files
        env:
          GH_TOKEN: ${{ github.token }}
          REGISTRY: ${{ steps.version.outputs.registry }}
        run: |
          helm registry login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<< "$GH_TOKEN"
          helm push "$RUNNER_TEMP"/release/gpu-runtime-*.tgz "oci://$REGISTRY/charts"
          gh release create "$GITHUB_REF_NAME" "$RUNNER_TEMP"/release/* --verify-tag --generate-notes
