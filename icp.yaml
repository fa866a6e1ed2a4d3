canisters:
  - name: db
    build:
      steps:
        - type: script
          commands:
            - npm run build -- db
  - name: app
    build:
      steps:
        - type: script
          commands:
            - npm run build -- app
