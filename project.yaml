# Kreivo, as a SubQuery manifest. Index it with: npm start -- --project project.yaml
# For stock @subql/node, `npm run subquery` builds a folder from it, with the files that it names.
specVersion: 1.0.0
name: plaza-kreivo
version: 0.1.0
description: Communities, proposals, payments, assets and NFTs on Kreivo
runner:
  node: { name: '@subql/node', version: '>=6.0.0' }
  query: { name: '@subql/query', version: '*' }
schema:
  file: ./schema.graphql
network:
  # Kreivo's genesis hash. Plaza refuses a node of any other chain; with all zeros here, it accepts any.
  chainId: '0xc710a5f16adc17bcd212cff0aedcbf1c1212a043cdc0fb2dcba861efe5305b01'
  endpoint:
    - wss://rpc.kreivo.bloque.sh
dataSources:
  - kind: substrate/Runtime
    startBlock: 1
    mapping:
      # The handlers only choose pallets. On SubQuery, one block handler in this file takes their place.
      file: ./dist/subquery.js
      handlers:
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: assets } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: assetsHolder } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: assetsFreezer } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: payments } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: communities } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: communitiesManager } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: communityTracks } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: communityReferenda } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: communityMemberships } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: listings } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: listingsCatalog } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: orders } }
        - { kind: substrate/EventHandler, handler: handleEvent, filter: { module: pass } }
