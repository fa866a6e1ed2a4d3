canisters:
  - name: db
    build:
      steps:
        - type: script
          commands:
            - npx --no cistern build db
    settings:
      # A canister that runs out of cycles loses its data. This one stops serving 90 days before that.
      freezing_threshold: 90d
