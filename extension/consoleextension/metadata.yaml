type: console

status:
  class: extension
  stability:
    beta: [extension]

tests:
  host: newHost(t)
  config:
    endpoint: 127.0.0.1:0
    admin_token: a-token-for-the-lifecycle-test
