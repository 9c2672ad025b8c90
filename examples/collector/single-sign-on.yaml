# Lets people sign in to the pages through an OpenID Connect provider. docs/sign-in.md explains each setting.
# At the provider, register a web application with the redirect URI https://spend.example.com/sign-in/callback.

extensions:
  console:
    external_url: https://spend.example.com
    oidc:
      issuer: https://login.example.com
      client_id: spanledger
      client_secret: ${env:SPANLEDGER_OIDC_CLIENT_SECRET}
      # In each organization, the first rule that matches decides.
      access:
        - groups: [llm-platform]
          role: admin
        # All spend, and no prompts.
        - groups: [finance]
          role: reporter
        - emails: [search-lead@example.com]
          role: viewer
          team: search
        # Everyone else in the company sees their own spend and traces.
        - domains: [example.com]
          role: viewer
          own: true
