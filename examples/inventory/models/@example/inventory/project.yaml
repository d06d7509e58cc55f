type: "@example/inventory"
typeVersion: 2026.12.01.1
id: 620ca293-7045-4164-8540-b2db0869ef81
name: project
version: 1
globalArguments:
  # Absolute, or relative to this repository.
  path: .
