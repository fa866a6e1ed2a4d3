canisters:
  - name: db
    build:
      steps:
        - type: script
          commands:
            - npm run build -- db
    settings:
      freezing_threshold: 90d
  # It takes the id of db as its argument: icp deploy app --args '(principal "ID")'
  - name: app
    build:
      steps:
        - type: script
          commands:
            - npm run build -- app
