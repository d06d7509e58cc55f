# Only the vault's settings are here. Its key and its secrets go under .swamp/, which git ignores.
id: 9d1c6a52-3e7b-4f08-b6a4-52c0e87d13f9
name: keys
type: local_encryption
config:
  auto_generate: true
createdAt: "2026-12-01T09:00:00.000Z"
