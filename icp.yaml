canisters:
  - name: db
    build:
      steps:
        - type: script
          commands:
            - npm run build -- db
    settings:
      freezing_threshold: 90d
  - name: app
    build:
      steps:
        - type: script
          commands:
            - npm run build -- app
