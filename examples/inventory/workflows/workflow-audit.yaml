id: 4b7e0f6a-91c3-4d25-8a7f-c3e2d5b90a18
name: audit
inputs:
  properties:
    budget: { type: integer, default: 100000, description: The most bytes that the project may have }
jobs:
  - name: look
    steps: # Neither depends on the other, so they run at once.
      - name: scan
        task: { type: model_method, modelIdOrName: project, methodName: scan }
      - name: date
        task:
          type: model_method
          modelType: command/shell
          modelName: clock
          methodName: execute
          inputs: { run: date +%F }
  - name: judge
    dependsOn: [{ job: look, condition: { type: succeeded } }]
    steps:
      - name: small-enough
        task:
          type: assert
          expr: data.latest("project", "summary").attributes.bytes <= inputs.budget
          message: The project may have at most ${{ inputs.budget }} bytes
      - name: announce
        dependsOn: [{ step: small-enough, condition: { type: succeeded } }]
        task:
          type: model_method
          modelType: command/shell
          modelName: herald
          methodName: execute
          inputs:
            run: echo "$DAY, $FILES files, sent with $TOKEN"
            env:
              DAY: ${{ data.latest("clock", "result").attributes.stdout }}
              FILES: ${{ string(data.latest("project", "summary").attributes.files) }}
              TOKEN: ${{ vault.get("keys", "token") }}
