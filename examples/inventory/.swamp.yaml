repoVersion: 1
tools: []
