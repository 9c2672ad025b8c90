openapi: 3.1.0
info:
  title: Spanledger console API
  version: '1'
  description: The admin token may do everything. Any other token is confined to one organization, and there to its role and scope. Replies may gain fields. Unknown request fields and parameters are refused.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - {url: /api/v1}
security:
  - token: []
paths:
  /openapi.yaml:
    get:
      operationId: getOpenAPI
      summary: This file
      responses:
        '200':
          description: Found.
          content:
            application/yaml: {}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /me:
    get:
      operationId: getIdentity
      summary: The token's role and the collector's version
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Identity'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs:
    get:
      operationId: listOrganizations
      summary: List the organizations that the token may read
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Organization'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createOrganization
      summary: Create an organization with no projects
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SlugRequest'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Organization'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: getOrganization
      summary: An organization's settings
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Organization'}
        default: {$ref: '#/components/responses/Problem'}
    patch:
      operationId: updateOrganization
      summary: Change an organization's time zone, history or tags
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/OrganizationUpdate'}
      responses:
        '200':
          description: Changed.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Organization'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/projects:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listProjects
      summary: List projects
      parameters:
        - {$ref: '#/components/parameters/All'}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Project'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createProject
      summary: Create a project
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewProject'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Project'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/projects/{project}:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/ProjectSlug'}
    patch:
      operationId: updateProject
      summary: Change the settings for spans that arrive from now on
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ProjectUpdate'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Project'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/projects/{project}/rename:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/ProjectSlug'}
    post:
      operationId: renameProject
      summary: Change the slug; the old one stops routing
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SlugRequest'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Project'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/projects/{project}/archive:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/ProjectSlug'}
    post:
      operationId: archiveProject
      summary: End routing to a project for good
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Project'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/keys:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listKeys
      summary: List keys, revoked ones too
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Key'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createKey
      summary: Create a key and reveal its secret
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewKey'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/KeySecret'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/keys/{id}/revoke:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    post:
      operationId: revokeKey
      summary: End a key for good
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/tokens:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listTokens
      summary: List tokens, revoked ones too
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Token'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createToken
      summary: Create a token and reveal its secret
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewToken'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TokenSecret'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/tokens/{id}/revoke:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    post:
      operationId: revokeToken
      summary: End a token for good
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listSources
      summary: List sources
      parameters:
        - {$ref: '#/components/parameters/All'}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Source'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createSource
      summary: Create a source and reveal its secret
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewSource'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SourceSecret'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources/{id}:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    get:
      operationId: getSource
      summary: Get a source
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Source'}
        default: {$ref: '#/components/responses/Problem'}
    patch:
      operationId: updateSource
      summary: Change the name, or the settings for spans that arrive from now on
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SourceUpdate'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SourceSettings'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources/{id}/rotate:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    post:
      operationId: rotateSource
      summary: Reveal a new secret; no earlier one outlives the grace period
      requestBody:
        required: false
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Rotation'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SourceSecret'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources/{id}/disable:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    post:
      operationId: disableSource
      summary: Refuse the source's secrets until it is enabled
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources/{id}/enable:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    post:
      operationId: enableSource
      summary: Accept them again
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources/{id}/archive:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    post:
      operationId: archiveSource
      summary: End a source for good
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources/{id}/health:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    get:
      operationId: getSourceHealth
      summary: A source with its totals of 24 hours, 7 days and 30 days
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Health'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/sources/{id}/events:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    get:
      operationId: listSourceEvents
      summary: Events in order of receipt
      description: Without a cursor, the last ones received. Following the cursors misses and repeats nothing.
      parameters:
        - {$ref: '#/components/parameters/Cursor'}
        - name: limit
          in: query
          description: The most to return.
          schema: {type: integer, minimum: 0, maximum: 100000, default: 20}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/EventPage'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/traces/{id}:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    get:
      operationId: getTrace
      summary: A trace's spans in all projects and sources, by start time
      description: The reply is streamed, and a failure breaks the connection.
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Trace'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/traces/{id}/outline:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/Id'}
    get:
      operationId: getTraceOutline
      summary: The same spans without their content
      description: The reply is streamed, and a failure breaks the connection.
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TraceOutline'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/spans:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: searchSpans
      summary: Search spans, newest first
      parameters:
        - {$ref: '#/components/parameters/Project'}
        - {$ref: '#/components/parameters/Source'}
        - {$ref: '#/components/parameters/Origin'}
        - {$ref: '#/components/parameters/Since'}
        - {$ref: '#/components/parameters/Until'}
        - {$ref: '#/components/parameters/Month'}
        - {$ref: '#/components/parameters/TimeZone'}
        - {$ref: '#/components/parameters/OnlyUser'}
        - {$ref: '#/components/parameters/OnlyTeam'}
        - {$ref: '#/components/parameters/OnlyCustomer'}
        - {$ref: '#/components/parameters/OnlyService'}
        - {$ref: '#/components/parameters/OnlyProvider'}
        - {$ref: '#/components/parameters/OnlyModel'}
        - {$ref: '#/components/parameters/OnlyTool'}
        - {$ref: '#/components/parameters/OnlyThread'}
        - {$ref: '#/components/parameters/OnlyTrace'}
        - {$ref: '#/components/parameters/OnlyTag'}
        - name: traceGroup
          in: query
          description: A trace group id.
          schema: {type: string}
        - name: denied
          in: query
          description: Only permission decisions that refused a coding agent's tool.
          schema: {type: boolean}
        - name: failed
          in: query
          description: Only spans with an error status.
          schema: {type: boolean}
        - name: doubt
          in: query
          description: Only spans in doubt for this cause.
          schema: {$ref: '#/components/schemas/DoubtCause'}
        - name: sender
          in: query
          description: The library that made the span, or (no sender).
          schema: {type: string}
        - name: meta
          in: query
          description: KEY=VALUE, or KEY for any value. All must match.
          schema:
            type: array
            items: {type: string}
        - name: page
          in: query
          description: The next of the page before.
          schema: {type: string}
        - name: limit
          in: query
          description: The most to return.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SpanPage'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/spend:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: getSpend
      summary: Totals by one dimension or two
      description: since defaults to 30d.
      parameters:
        - {$ref: '#/components/parameters/Project'}
        - {$ref: '#/components/parameters/Source'}
        - {$ref: '#/components/parameters/Origin'}
        - {$ref: '#/components/parameters/Since'}
        - {$ref: '#/components/parameters/Until'}
        - {$ref: '#/components/parameters/Month'}
        - {$ref: '#/components/parameters/TimeZone'}
        - {$ref: '#/components/parameters/OnlyUser'}
        - {$ref: '#/components/parameters/OnlyTeam'}
        - {$ref: '#/components/parameters/OnlyCustomer'}
        - {$ref: '#/components/parameters/OnlyService'}
        - {$ref: '#/components/parameters/OnlyProvider'}
        - {$ref: '#/components/parameters/OnlyModel'}
        - {$ref: '#/components/parameters/OnlyTool'}
        - {$ref: '#/components/parameters/OnlyThread'}
        - {$ref: '#/components/parameters/OnlyTrace'}
        - {$ref: '#/components/parameters/OnlyTag'}
        - name: by
          in: query
          description: >-
            One of user, team, customer, model, provider, tool, service, project, source, thread, trace, day, month and tag:KEY,
            or two with a comma between them.
          schema: {type: string, default: model}
        - name: limit
          in: query
          description: List only the rows with most spend. It defaults to 100 by thread or trace.
          schema: {type: integer, minimum: 1, maximum: 100000}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Spend'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/overview:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: getOverview
      summary: The dashboard's data
      description: until defaults to now, and since to 30 days before it.
      parameters:
        - {$ref: '#/components/parameters/Project'}
        - {$ref: '#/components/parameters/Source'}
        - {$ref: '#/components/parameters/Origin'}
        - {$ref: '#/components/parameters/Since'}
        - {$ref: '#/components/parameters/Until'}
        - {$ref: '#/components/parameters/Month'}
        - {$ref: '#/components/parameters/TimeZone'}
        - {$ref: '#/components/parameters/OnlyUser'}
        - {$ref: '#/components/parameters/OnlyTeam'}
        - {$ref: '#/components/parameters/OnlyCustomer'}
        - {$ref: '#/components/parameters/OnlyService'}
        - {$ref: '#/components/parameters/OnlyProvider'}
        - {$ref: '#/components/parameters/OnlyModel'}
        - {$ref: '#/components/parameters/OnlyTool'}
        - {$ref: '#/components/parameters/OnlyThread'}
        - {$ref: '#/components/parameters/OnlyTrace'}
        - {$ref: '#/components/parameters/OnlyTag'}
        - name: stackBy
          in: query
          description: The dimension of the series. Any of spend's but thread, trace, day and month.
          schema: {type: string, default: model}
        - name: step
          in: query
          description: The width of a bucket in whole minutes, such as 1h or 1d. By default it suits the period.
          schema: {type: string}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Overview'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/traces:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listTraces
      summary: List traces
      description: since defaults to 30d. Each has only the spans that the filters select.
      parameters:
        - {$ref: '#/components/parameters/Project'}
        - {$ref: '#/components/parameters/Source'}
        - {$ref: '#/components/parameters/Origin'}
        - {$ref: '#/components/parameters/Since'}
        - {$ref: '#/components/parameters/Until'}
        - {$ref: '#/components/parameters/Month'}
        - {$ref: '#/components/parameters/TimeZone'}
        - {$ref: '#/components/parameters/OnlyUser'}
        - {$ref: '#/components/parameters/OnlyTeam'}
        - {$ref: '#/components/parameters/OnlyCustomer'}
        - {$ref: '#/components/parameters/OnlyService'}
        - {$ref: '#/components/parameters/OnlyProvider'}
        - {$ref: '#/components/parameters/OnlyModel'}
        - {$ref: '#/components/parameters/OnlyTool'}
        - {$ref: '#/components/parameters/OnlyThread'}
        - {$ref: '#/components/parameters/OnlyTrace'}
        - {$ref: '#/components/parameters/OnlyTag'}
        - name: sort
          in: query
          description: The latest start first, or the largest spend.
          schema: {type: string, enum: [time, cost], default: time}
        - name: failed
          in: query
          description: Only those with an error.
          schema: {type: boolean}
        - name: page
          in: query
          description: The next of the page before.
          schema: {type: string}
        - name: limit
          in: query
          description: The most to return.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TracePage'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/conversations:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listConversations
      summary: List conversations
      description: since defaults to 30d. Each has only the spans that the filters select.
      parameters:
        - {$ref: '#/components/parameters/Project'}
        - {$ref: '#/components/parameters/Source'}
        - {$ref: '#/components/parameters/Origin'}
        - {$ref: '#/components/parameters/Since'}
        - {$ref: '#/components/parameters/Until'}
        - {$ref: '#/components/parameters/Month'}
        - {$ref: '#/components/parameters/TimeZone'}
        - {$ref: '#/components/parameters/OnlyUser'}
        - {$ref: '#/components/parameters/OnlyTeam'}
        - {$ref: '#/components/parameters/OnlyCustomer'}
        - {$ref: '#/components/parameters/OnlyService'}
        - {$ref: '#/components/parameters/OnlyProvider'}
        - {$ref: '#/components/parameters/OnlyModel'}
        - {$ref: '#/components/parameters/OnlyTool'}
        - {$ref: '#/components/parameters/OnlyThread'}
        - {$ref: '#/components/parameters/OnlyTrace'}
        - {$ref: '#/components/parameters/OnlyTag'}
        - name: sort
          in: query
          description: The latest start first, or the largest spend.
          schema: {type: string, enum: [time, cost], default: time}
        - name: failed
          in: query
          description: Only those with an error.
          schema: {type: boolean}
        - name: page
          in: query
          description: The next of the page before.
          schema: {type: string}
        - name: limit
          in: query
          description: The most to return.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ConversationPage'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/conversation:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: getConversation
      summary: A conversation from start to end, with its running cost
      description: The totals are of the whole thread, and steps is a page of its spans.
      parameters:
        - {$ref: '#/components/parameters/Project'}
        - {$ref: '#/components/parameters/Source'}
        - {$ref: '#/components/parameters/Origin'}
        - {$ref: '#/components/parameters/Since'}
        - {$ref: '#/components/parameters/Until'}
        - {$ref: '#/components/parameters/Month'}
        - {$ref: '#/components/parameters/TimeZone'}
        - {$ref: '#/components/parameters/OnlyUser'}
        - {$ref: '#/components/parameters/OnlyTeam'}
        - {$ref: '#/components/parameters/OnlyCustomer'}
        - {$ref: '#/components/parameters/OnlyService'}
        - {$ref: '#/components/parameters/OnlyProvider'}
        - {$ref: '#/components/parameters/OnlyModel'}
        - {$ref: '#/components/parameters/OnlyTool'}
        - {$ref: '#/components/parameters/OnlyThread'}
        - {$ref: '#/components/parameters/OnlyTrace'}
        - {$ref: '#/components/parameters/OnlyTag'}
        - name: id
          in: query
          required: true
          description: A thread id.
          schema: {type: string}
        - name: page
          in: query
          description: The next of the page before.
          schema: {type: string}
        - name: limit
          in: query
          description: The most to return.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Conversation'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/latency:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: getLatency
      summary: Latency and error rate by model
      description: since defaults to 30d.
      parameters:
        - {$ref: '#/components/parameters/Project'}
        - {$ref: '#/components/parameters/Source'}
        - {$ref: '#/components/parameters/Origin'}
        - {$ref: '#/components/parameters/Since'}
        - {$ref: '#/components/parameters/Until'}
        - {$ref: '#/components/parameters/Month'}
        - {$ref: '#/components/parameters/TimeZone'}
        - {$ref: '#/components/parameters/OnlyUser'}
        - {$ref: '#/components/parameters/OnlyTeam'}
        - {$ref: '#/components/parameters/OnlyCustomer'}
        - {$ref: '#/components/parameters/OnlyService'}
        - {$ref: '#/components/parameters/OnlyProvider'}
        - {$ref: '#/components/parameters/OnlyModel'}
        - {$ref: '#/components/parameters/OnlyTool'}
        - {$ref: '#/components/parameters/OnlyThread'}
        - {$ref: '#/components/parameters/OnlyTrace'}
        - {$ref: '#/components/parameters/OnlyTag'}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Latency'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/ocsf:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: exportOCSF
      summary: The audit trail as OCSF 1.8.0, in order of receipt
      description: Without a limit the reply runs to the end of the trail, the cursor and the standing come as trailers, and a failure breaks the connection. With a limit the reply is one
        page of that many events and the admin actions among them.
      parameters:
        - name: source
          in: query
          description: Only this source's events, and no admin actions.
          schema: {type: string}
        - {$ref: '#/components/parameters/Cursor'}
        - name: limit
          in: query
          description: The most to return.
          schema: {type: integer, minimum: 1, maximum: 50000}
      responses:
        '200':
          description: One event a line.
          headers:
            Spanledger-Cursor:
              description: The cursor to go on from.
              schema: {type: string}
            Spanledger-Lines:
              description: With a limit, the number of lines in the page.
              schema: {type: integer, minimum: 0}
            Spanledger-More:
              description: With a limit, whether another page may be ready now.
              schema: {type: boolean}
            Spanledger-Provisional:
              description: Whether the reply ends short of events that are stored, as they are not yet settled.
              schema: {type: boolean}
            Spanledger-Settled-Through:
              description: The time of receipt up to which events are settled.
              schema: {$ref: '#/components/schemas/Time'}
          content:
            application/x-ndjson: {}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/people:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listPeople
      summary: List people, with their teams and aliases
      parameters:
        - name: team
          in: query
          description: Only those who are in this team today, or (no team).
          schema: {type: string}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Person'}}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: setPerson
      summary: Add a person, move them to a team, or change their aliases
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/PersonUpdate'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PersonSet'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/people/import:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    post:
      operationId: importPeople
      summary: Apply all of a CSV file with the columns user, team, aliases and from, or none of it
      parameters:
        - name: encoding
          in: query
          description: The code page of a file that is not Unicode, such as windows-1252.
          schema: {type: string}
        - name: dateOrder
          in: query
          description: The order of dates such as 03/04/2026.
          schema: {type: string, enum: [dmy, mdy, ymd]}
        - name: dryRun
          in: query
          description: Check and count, and store nothing.
          schema: {type: boolean, default: false}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string, description: At most 16 MiB.}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PeopleImport'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/people/remove:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    post:
      operationId: removePerson
      summary: Forget a person's aliases and teams, for the past too
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/PersonRemoval'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Person'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/alerts:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listAlerts
      summary: List the alerts of the last 90 days, newest first
      parameters:
        - name: kind
          in: query
          description: Only alerts of this kind, such as budget.
          schema: {type: string}
        - name: firing
          in: query
          description: Only alerts that have not ended.
          schema: {type: boolean}
        - name: page
          in: query
          description: The next of the page before.
          schema: {type: string}
        - name: limit
          in: query
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AlertPage'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/budgets:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listBudgets
      summary: List budgets
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Budget'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createBudget
      summary: Create a budget
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewBudget'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Budget'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/budgets/{budget}:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/BudgetName'}
    patch:
      operationId: updateBudget
      summary: Change a budget, from the present period on
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/BudgetUpdate'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Budget'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteBudget
      summary: End a budget
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/budgets/{budget}/status:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/BudgetName'}
    get:
      operationId: getBudgetStatus
      summary: Where one budget stands
      parameters:
        - {$ref: '#/components/parameters/BudgetUser'}
        - {$ref: '#/components/parameters/BudgetTeam'}
        - {$ref: '#/components/parameters/BudgetProject'}
        - {$ref: '#/components/parameters/BudgetCustomer'}
        - {$ref: '#/components/parameters/BudgetValues'}
        - {$ref: '#/components/parameters/Brief'}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BudgetStatus'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/budget-status:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listBudgetStatuses
      summary: Where the budgets stand, or those about one user, team, project or customer
      parameters:
        - {$ref: '#/components/parameters/BudgetUser'}
        - {$ref: '#/components/parameters/BudgetTeam'}
        - {$ref: '#/components/parameters/BudgetProject'}
        - {$ref: '#/components/parameters/BudgetCustomer'}
        - {$ref: '#/components/parameters/BudgetValues'}
        - {$ref: '#/components/parameters/Brief'}
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/BudgetStatus'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/alert-rules:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listRules
      summary: List alert rules
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Rule'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createRule
      summary: Create an alert rule
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewRule'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Rule'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/alert-rules/{rule}:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/RuleName'}
    patch:
      operationId: updateRule
      summary: Change an alert rule
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/RuleUpdate'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Rule'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteRule
      summary: End an alert rule
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/channels:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listChannels
      summary: List channels, with how their deliveries fare
      responses:
        '200':
          description: Found.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/Channel'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: createChannel
      summary: Create a channel, and reveal a webhook's secret
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewChannel'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChannelSecret'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/channels/{channel}:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/ChannelName'}
    patch:
      operationId: updateChannel
      summary: Change a channel's URL, or reveal a webhook's next secret
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ChannelUpdate'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChannelSecret'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteChannel
      summary: Delete a channel, and drop the alerts that wait for it
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Receipt'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/channels/{channel}/test:
    parameters:
      - {$ref: '#/components/parameters/Org'}
      - {$ref: '#/components/parameters/ChannelName'}
    post:
      operationId: testChannel
      summary: Send a test alert, and wait for the receiver's answer
      responses:
        '200':
          description: Tried. The reply says whether it was delivered.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChannelTest'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/erasures:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    post:
      operationId: eraseUser
      summary: Remove a person's content and identity, keep the totals, and leave an audit record
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewErasure'}
      responses:
        '201':
          description: Created.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Erasure'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/prices:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    get:
      operationId: listPrices
      summary: List the organization's own prices
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {type: array, items: {$ref: '#/components/schemas/Price'}}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: setPrice
      summary: Add a price for new spans, or replace the model's
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewPrice'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Price'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/prices/remove:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    post:
      operationId: removePrice
      summary: Remove a price, and return it
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/PriceRemoval'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Price'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/repricings:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    post:
      operationId: reprice
      summary: Take one step of working out the estimates of stored spans again
      description: Pass next back as cursor, with the reply's since and dryRun, until it is empty. Reported cost never changes.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/RepriceStep'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Repricing'}
        default: {$ref: '#/components/responses/Problem'}
  /orgs/{org}/verifications:
    parameters:
      - {$ref: '#/components/parameters/Org'}
    post:
      operationId: verify
      summary: Take one step of working out verdicts and totals afresh from the stored events
      description: Pass next back as cursor, with the same since and repair, until it is empty. A step that mends something leaves an audit record.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/VerifyStep'}
      responses:
        '200':
          description: Done.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Verification'}
        default: {$ref: '#/components/responses/Problem'}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    Org:
      name: org
      in: path
      required: true
      description: An organization's slug.
      schema: {type: string}
    ProjectSlug:
      name: project
      in: path
      required: true
      description: A project's slug.
      schema: {type: string}
    Id:
      name: id
      in: path
      required: true
      description: An id.
      schema: {type: string}
    BudgetName:
      name: budget
      in: path
      required: true
      description: A name or an id.
      schema: {type: string, minLength: 1}
    RuleName:
      name: rule
      in: path
      required: true
      description: A name or an id.
      schema: {type: string, minLength: 1}
    BudgetUser:
      name: user
      in: query
      description: The balance of this user, and of their team.
      schema: {type: string, minLength: 1}
    BudgetTeam:
      name: team
      in: query
      description: The balance of this team.
      schema: {type: string, minLength: 1}
    BudgetProject:
      name: project
      in: query
      description: The balance of the project with this slug.
      schema: {type: string, minLength: 1}
    BudgetCustomer:
      name: customer
      in: query
      description: The balance of this customer.
      schema: {type: string, minLength: 1}
    BudgetValues:
      name: limit
      in: query
      description: The most values to list of a budget with each.
      schema: {type: integer, minimum: 1, maximum: 100000, default: 20}
    Brief:
      name: brief
      in: query
      description: Leave out forecasts and the day of running out.
      schema: {type: boolean, default: false}
    ChannelName:
      name: channel
      in: path
      required: true
      description: A channel's name or id.
      schema: {type: string}
    All:
      name: all
      in: query
      description: Include what is archived.
      schema: {type: boolean}
    Project:
      name: project
      in: query
      description: A slug, or (sources).
      schema: {type: string}
    Source:
      name: source
      in: query
      description: A source id, or (applications).
      schema: {type: string}
    Origin:
      name: origin
      in: query
      description: The kind of route.
      schema:
        type: string
        enum: [app, ingestion_source]
    Since:
      name: since
      in: query
      description: Inclusive, on the event's own time. RFC 3339, a date (its start in tz) or an age such as 30d.
      schema: {type: string}
    Until:
      name: until
      in: query
      description: Exclusive, in the forms of since.
      schema: {type: string}
    Month:
      name: month
      in: query
      description: A month such as 2026-11, in place of since and until.
      schema: {type: string}
    TimeZone:
      name: tz
      in: query
      description: The time zone of days, months and dates, such as Asia/Kolkata. It defaults to the organization's.
      schema: {type: string}
    OnlyUser:
      name: user
      in: query
      description: An attributed actor by any of their names, or (unattributed).
      schema: {type: string}
    OnlyTeam:
      name: team
      in: query
      description: A team, or (no team).
      schema: {type: string}
    OnlyCustomer:
      name: customer
      in: query
      description: A customer identifier, or (no customer).
      schema: {type: string}
    OnlyService:
      name: service
      in: query
      description: A service name, or (no service).
      schema: {type: string}
    OnlyProvider:
      name: provider
      in: query
      description: A provider, or (no provider).
      schema: {type: string}
    OnlyModel:
      name: model
      in: query
      description: A target, or (no model).
      schema: {type: string}
    OnlyTool:
      name: tool
      in: query
      description: A tool that was called, or (no tool).
      schema: {type: string}
    OnlyThread:
      name: thread
      in: query
      description: A thread id, or (no thread).
      schema: {type: string}
    OnlyTrace:
      name: trace
      in: query
      description: A trace id.
      schema: {type: string}
    OnlyTag:
      name: tag
      in: query
      description: KEY=VALUE of a declared tag, or KEY=(untagged). All must match.
      schema:
        type: array
        items: {type: string}
    Cursor:
      name: cursor
      in: query
      description: Return what was received after this cursor.
      schema: {type: string}
  responses:
    Problem:
      description: 400 bad input, 401 bad token, 403 not for this role or scope, 404 not found, 409 conflict, 503 storage is down (with Retry-After).
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Problem'}
  schemas:
    Problem:
      type: object
      required: [error]
      properties:
        error: {type: string}
    Time: {type: string, description: 'RFC 3339 in UTC, to the millisecond.', format: date-time}
    OptionalTime:
      type: [string, 'null']
      format: date-time
    USD: {type: number, minimum: 0, description: 'Dollars, exact to nine places.'}
    Slug: {type: string, pattern: '^[a-z0-9][a-z0-9._-]{0,63}$'}
    Name: {type: string, minLength: 1, maxLength: 200}
    Retention:
      type: string
      enum: [thirty_days, one_year, seven_years]
    SourceType:
      type: string
      enum: [otel_generic, claude_cowork, claude_code, codex, gemini_cli, qwen_code, copilot_cli, opencode]
    Attributes: {type: object, additionalProperties: true, description: 'Typed values. A double always has a point or an exponent, and an integer never. Bytes are base64. NaN,
        Infinity and -Infinity are text.'}
    Role:
      description: An admin changes and reads everything, a viewer reads everything in its scope, and a reporter reads figures and no content.
      type: string
      enum: [admin, viewer, reporter]
    Identity:
      type: object
      required: [role, version]
      properties:
        role: {$ref: '#/components/schemas/Role'}
        organization: {type: string, description: "Absent for the admin token, which reaches every organization."}
        narrowed: {type: boolean, description: "True where the token sees only a project, a source or a team."}
        version: {type: string}
    Content:
      description: What is kept of senders' text. drop removes messages and tool arguments; strict keeps only what is known to be safe.
      type: string
      enum: [keep, drop, strict]
    DropContent:
      description: True where content is drop or strict. Setting it to true leaves strict as it is, and false means keep.
      type: boolean
    AllowedKeys:
      description: Attributes whose text strict also keeps. A request replaces the list, and leaving strict empties it.
      type: array
      maxItems: 64
      items: {type: string, minLength: 1, maxLength: 200}
    Organization:
      type: object
      required: [id, slug, createdAt, timeZone, tags, historyDays]
      properties:
        timeZone: {type: string, description: An IANA name. Days and months follow it.}
        tags: {type: array, items: {type: string}, description: The metadata keys that totals are kept by.}
        historyDays: {type: integer, description: How long totals are kept. 0 is off.}
        id: {type: string}
        slug: {$ref: '#/components/schemas/Slug'}
        createdAt: {$ref: '#/components/schemas/Time'}
    Project:
      type: object
      required: [id, slug, status, retention, dropContent, content, allowedKeys, declared, createdAt]
      properties:
        id: {type: string}
        slug: {$ref: '#/components/schemas/Slug'}
        status:
          type: string
          enum: [active, archived]
        retention: {$ref: '#/components/schemas/Retention'}
        dropContent: {$ref: '#/components/schemas/DropContent'}
        content: {$ref: '#/components/schemas/Content'}
        allowedKeys: {$ref: '#/components/schemas/AllowedKeys'}
        declared: {type: boolean, description: The collector's YAML owns the settings.}
        createdAt: {$ref: '#/components/schemas/Time'}
    Rejection:
      description: What was refused for one cause in the last seven days.
      type: object
      required: [cause, detail, count, lastAt]
      properties:
        cause: {type: string}
        detail: {type: string, description: 'The sender''s text, such as an unknown slug; (others) past the cap.'}
        count: {type: integer, minimum: 0, description: 'Spans, or requests that were refused before decoding.'}
        lastAt: {$ref: '#/components/schemas/Time'}
    Notice:
      description: What got a 2xx and was not stored, for one cause in the last seven days.
      type: object
      required: [cause, detail, count, unit, hint, lastAt]
      properties:
        cause: {type: string}
        detail: {type: string}
        count: {type: integer, minimum: 0}
        unit:
          type: string
          enum: [data point, log record, request]
        hint: {type: string, description: What it means and what to do.}
        lastAt: {$ref: '#/components/schemas/Time'}
    Key:
      type: object
      required: [id, name, project, status, declared, createdAt, lastUsedAt, rejections, notices]
      properties:
        id: {type: string}
        name: {type: string}
        project: {type: string, description: A slug; empty for an organization key.}
        status:
          type: string
          enum: [active, revoked, undeclared]
        declared: {type: boolean, description: The collector's YAML owns the settings.}
        createdAt: {$ref: '#/components/schemas/Time'}
        lastUsedAt: {$ref: '#/components/schemas/OptionalTime'}
        rejections:
          type: array
          items: {$ref: '#/components/schemas/Rejection'}
        notices:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
    KeySecret:
      type: object
      required: [id, name, project, secret, otlpUrl]
      properties:
        id: {type: string}
        name: {type: string}
        project: {type: string}
        secret: {type: string, description: Shown once.}
        otlpUrl: {type: string}
    Token:
      type: object
      required: [id, name, role, expiresAt, status, createdAt]
      properties:
        id: {type: string}
        name: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        project: {type: string, description: The slug of the one project that it sees.}
        source: {type: string, description: The id of the one source that it sees.}
        team: {type: string, description: The one team that it sees.}
        expiresAt: {type: [string, 'null'], format: date-time}
        status:
          type: string
          enum: [active, revoked, expired]
        createdAt: {$ref: '#/components/schemas/Time'}
    TokenSecret:
      type: object
      required: [id, name, role, expiresAt, secret]
      properties:
        role: {$ref: '#/components/schemas/Role'}
        project: {type: string, description: The slug of the one project that it sees.}
        source: {type: string, description: The id of the one source that it sees.}
        team: {type: string, description: The one team that it sees.}
        expiresAt: {type: [string, 'null'], format: date-time}
        id: {type: string}
        name: {type: string}
        secret: {type: string, description: Shown once.}
    Alert:
      type: object
      description: Also the data of a webhook.
      required: [id, organization, kind, severity, ruleId, rule, title, message, since, until, about, contributors, url, raisedAt, endsAt]
      properties:
        id: {type: string}
        organization: {$ref: '#/components/schemas/Slug'}
        kind: {type: string}
        severity:
          type: string
          enum: [info, warning, critical]
        ruleId: {type: string, description: Of the budget or rule.}
        rule: {type: string, description: The name of the budget or rule.}
        title: {type: string}
        message: {type: string, description: What crossed what.}
        crossing:
          type: object
          required: [observed, threshold, unit]
          properties:
            observed: {type: number}
            threshold: {type: number}
            unit: {type: string}
        since: {$ref: '#/components/schemas/OptionalTime'}
        until: {$ref: '#/components/schemas/OptionalTime'}
        about:
          type: array
          items: {$ref: '#/components/schemas/AlertTerm'}
        contributors:
          type: array
          description: The largest first.
          items:
            allOf:
              - {$ref: '#/components/schemas/AlertTerm'}
            required: [spendUsd]
            properties:
              spendUsd: {$ref: '#/components/schemas/USD'}
        url: {type: string, description: The console's page that shows it.}
        raisedAt: {$ref: '#/components/schemas/Time'}
        endsAt: {$ref: '#/components/schemas/Time'}
    AlertTerm:
      type: object
      required: [by, value]
      properties:
        by: {type: string, description: A dimension of spend.}
        value: {type: string}
    RaisedAlert:
      allOf:
        - {$ref: '#/components/schemas/Alert'}
      required: [firing, withheld, deliveries]
      properties:
        firing: {type: boolean}
        withheld: {type: boolean, description: 'It went to no channel, as its budget or rule had raised too many.'}
        deliveries:
          type: array
          items: {$ref: '#/components/schemas/Delivery'}
    Delivery:
      type: object
      required: [channel, status, attempts, deliveredAt]
      properties:
        channel: {type: string}
        status:
          type: string
          enum: [pending, retrying, delivered, given_up, no_channel]
        attempts: {type: integer, minimum: 0}
        deliveredAt: {$ref: '#/components/schemas/OptionalTime'}
        failure: {type: string, description: Why the last attempt failed.}
    AlertPage:
      type: object
      required: [alerts]
      properties:
        alerts:
          type: array
          items: {$ref: '#/components/schemas/RaisedAlert'}
        next: {type: string, description: Absent on the last page.}
    Narrowing:
      type: object
      description: The filters of spend. An empty one selects all.
      properties:
        project: {type: string, description: A slug.}
        source: {type: string, description: An id.}
        sourceName: {type: string, readOnly: true}
        origin: {type: string, enum: [app, ingestion_source]}
        matches:
          type: array
          items:
            type: object
            required: [by, value]
            properties:
              by: {type: string, description: 'user, team, customer, service, provider, model, tool, thread, trace or tag:KEY.'}
              value: {type: string}
    Aim:
      type: object
      description: In a change, each replaces what there was.
      properties:
        filter: {$ref: '#/components/schemas/Narrowing'}
        channels: {type: array, items: {type: string}, description: 'Names. With none, alerts go to all channels.'}
    Watched:
      allOf:
        - {$ref: '#/components/schemas/Aim'}
        - type: object
          required: [id, name, filter, channels, declared, createdAt]
          properties:
            id: {type: string}
            name: {$ref: '#/components/schemas/Name'}
            declared: {type: boolean}
            problem: {type: string, description: Why it raises or sends no alerts.}
            createdAt: {$ref: '#/components/schemas/Time'}
    BudgetTerms:
      type: object
      properties:
        limitUsd: {$ref: '#/components/schemas/USD'}
        period: {type: string, enum: [day, week, month]}
        at: {type: array, items: {type: integer, minimum: 1, maximum: 1000}, default: [50, 80, 100], description: Percentages of the limit.}
        each: {type: string, enum: ['', none, user, team, project, customer]}
    BudgetUpdate:
      allOf:
        - {$ref: '#/components/schemas/BudgetTerms'}
        - {$ref: '#/components/schemas/Aim'}
    NewBudget:
      allOf:
        - {$ref: '#/components/schemas/BudgetUpdate'}
        - type: object
          required: [name, limitUsd, period]
          properties:
            name: {$ref: '#/components/schemas/Name'}
    Budget:
      required: [limitUsd, period, at, each]
      allOf:
        - {$ref: '#/components/schemas/Watched'}
        - {$ref: '#/components/schemas/BudgetTerms'}
    Balance:
      type: object
      required: [spentUsd, leftUsd, percent, exceeded, forecastUsd, forecastRough, runsOutOn, unpricedEvents]
      properties:
        value: {type: string, description: 'The user, team, project or customer, in a budget with each.'}
        spentUsd: {$ref: '#/components/schemas/USD'}
        leftUsd: {$ref: '#/components/schemas/USD'}
        percent: {type: number, minimum: 0}
        exceeded: {type: boolean, description: The limit is reached.}
        forecastUsd: {type: [number, 'null'], description: Null while too little is known.}
        forecastRough: {type: boolean, description: The forecast rests on less than a week.}
        runsOutOn: {type: [string, 'null'], format: date, description: Null if not within the period.}
        unpricedEvents: {type: integer, minimum: 0, description: Their tokens are not in spentUsd.}
    BudgetStatus:
      description: With each, the balance is that of the value asked for, or else of the one that spent most.
      allOf:
        - {$ref: '#/components/schemas/Budget'}
        - {$ref: '#/components/schemas/Balance'}
        - {$ref: '#/components/schemas/Standing'}
        - type: object
          required: [since, until, timeZone, values, valueCount, exceededCount, unread, notes]
          properties:
            since: {$ref: '#/components/schemas/Time'}
            until: {$ref: '#/components/schemas/Time'}
            timeZone: {type: string}
            values: {type: array, items: {$ref: '#/components/schemas/Balance'}}
            valueCount: {type: integer, minimum: 0}
            exceededCount: {type: integer, minimum: 0}
            unread: {type: boolean, description: 'The problem kept the figures from being read, and they mean nothing.'}
            notes: {type: array, items: {type: string}}
    RuleType:
      type: string
      enum: [spike, runaway, source, model]
    RuleSettings:
      type: object
      description: A rule has only those of its type.
      properties:
        each: {type: string, enum: [none, user, team, project, customer, model], description: Of a spike rule.}
        factor: {type: number, exclusiveMinimum: 1, description: Of a spike rule.}
        minUsd: {type: number, exclusiveMinimum: 0, description: Of a spike rule.}
        costUsd: {type: number, minimum: 0, description: Of a runaway rule. 0 is no bound.}
        calls: {type: integer, minimum: 0, description: Of a runaway rule. 0 is no bound.}
        silence: {type: string, description: 'Of a source rule: a duration, or auto.'}
        rejected: {type: integer, minimum: 0, description: Of a source rule. 0 is no bound.}
        allow: {type: array, items: {type: string}, description: 'Of a model rule. With none, new models raise alerts.'}
    RuleUpdate:
      allOf:
        - {$ref: '#/components/schemas/RuleSettings'}
        - {$ref: '#/components/schemas/Aim'}
    NewRule:
      allOf:
        - {$ref: '#/components/schemas/RuleUpdate'}
        - type: object
          required: [name, type]
          properties:
            name: {$ref: '#/components/schemas/Name'}
            type: {$ref: '#/components/schemas/RuleType'}
    Rule:
      allOf:
        - {$ref: '#/components/schemas/Watched'}
        - {$ref: '#/components/schemas/RuleSettings'}
        - type: object
          required: [type, firesOn]
          properties:
            type: {$ref: '#/components/schemas/RuleType'}
            firesOn: {type: string}
    ChannelType:
      type: string
      enum: [webhook, slack, alertmanager]
    ChannelSettings:
      type: object
      description: A channel's URL is in no reply.
      required: [id, name, type, declared, createdAt]
      properties:
        id: {type: string}
        name: {type: string}
        type: {$ref: '#/components/schemas/ChannelType'}
        declared: {type: boolean, description: The collector's YAML owns the settings.}
        createdAt: {$ref: '#/components/schemas/Time'}
    Channel:
      allOf:
        - {$ref: '#/components/schemas/ChannelSettings'}
      required: [status, lastAttemptAt, lastDeliveredAt, waiting, givenUp]
      properties:
        status:
          type: string
          enum: [untried, working, failing, undeclared]
        lastAttemptAt: {$ref: '#/components/schemas/OptionalTime'}
        lastDeliveredAt: {$ref: '#/components/schemas/OptionalTime'}
        failure: {type: string, description: Why the last attempt failed.}
        waiting: {type: integer, minimum: 0, description: Alerts that have not arrived and are still tried.}
        givenUp: {type: integer, minimum: 0, description: Alerts that have not arrived and are no longer tried.}
    ChannelSecret:
      allOf:
        - {$ref: '#/components/schemas/ChannelSettings'}
      properties:
        secret: {type: string, description: "A webhook's, where it is new. It is shown only this once."}
    NewChannel:
      type: object
      required: [name, type, url]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        type: {$ref: '#/components/schemas/ChannelType'}
        url: {type: string, writeOnly: true}
    ChannelUpdate:
      type: object
      properties:
        url: {type: string, writeOnly: true}
        rotateSecret: {type: boolean}
    ChannelTest:
      type: object
      required: [channel, alertId, delivered]
      properties:
        channel: {type: string}
        alertId: {type: string}
        delivered: {type: boolean}
        failure: {type: string}
    Receipt:
      type: object
      required: [id, name, status]
      properties:
        id: {type: string}
        name: {type: string}
        status: {type: string, description: The status after the change.}
    SourceSettings:
      type: object
      required: [id, name, sourceType, status, retention, dropContent, content, allowedKeys, allowedLabel, otlpUrl, declared, createdAt, graceUntil]
      properties:
        id: {type: string}
        name: {type: string}
        sourceType: {$ref: '#/components/schemas/SourceType'}
        status:
          type: string
          enum: [awaiting_first_event, active, disabled, archived, undeclared]
        retention: {$ref: '#/components/schemas/Retention'}
        dropContent: {$ref: '#/components/schemas/DropContent'}
        content: {$ref: '#/components/schemas/Content'}
        allowedKeys: {$ref: '#/components/schemas/AllowedKeys'}
        allowedLabel: {type: string, description: 'If not empty, the LangWatchSourceType resource attribute that spans must have.'}
        otlpUrl: {type: string}
        declared: {type: boolean, description: The collector's YAML owns the settings.}
        createdAt: {$ref: '#/components/schemas/Time'}
        graceUntil: {$ref: '#/components/schemas/OptionalTime'}
    Source:
      allOf:
        - {$ref: '#/components/schemas/SourceSettings'}
        - type: object
          required: [lastEventAt, rejections, notices]
          properties:
            lastEventAt: {$ref: '#/components/schemas/OptionalTime'}
            rejections:
              type: array
              items: {$ref: '#/components/schemas/Rejection'}
            notices:
              type: array
              items: {$ref: '#/components/schemas/Notice'}
    SourceSecret:
      allOf:
        - {$ref: '#/components/schemas/SourceSettings'}
        - type: object
          required: [secret]
          properties:
            secret: {type: string, description: Shown once.}
    Totals:
      description: Each call counted once.
      type: object
      required: [events, errors, costUsd, estimatedCostUsd, tokensInput, tokensOutput, unpricedEvents, tokensCacheRead, tokensCacheWrite, tokensReasoning, modelCalls, toolCalls, cacheSavedUsd, tokensCacheUnpriced]
      properties:
        events: {type: integer, minimum: 0}
        errors: {type: integer, minimum: 0}
        costUsd: {$ref: '#/components/schemas/USD'}
        estimatedCostUsd: {$ref: '#/components/schemas/USD'}
        tokensInput: {type: integer, minimum: 0, description: With the cached tokens.}
        tokensOutput: {type: integer, minimum: 0, description: With the reasoning tokens.}
        tokensCacheRead: {type: integer, minimum: 0, description: A part of tokensInput.}
        tokensCacheWrite: {type: integer, minimum: 0, description: A part of tokensInput.}
        tokensReasoning: {type: integer, minimum: 0, description: A part of tokensOutput.}
        modelCalls: {type: integer, minimum: 0}
        toolCalls: {type: integer, minimum: 0}
        unpricedEvents: {type: integer, minimum: 0, description: 'Events with tokens, no reported cost and no price.'}
        cacheSavedUsd: {type: number, description: 'What the calls would have cost more with no cache, by their prices. Below zero where cache writes cost more than reads saved.'}
        tokensCacheUnpriced: {type: integer, minimum: 0, description: 'Cached tokens that cacheSavedUsd leaves out, as no price was known for them.'}
    Standing:
      description: How final a report is.
      type: object
      required: [settledThrough, provisional, caveats, moreCaveats]
      properties:
        settledThrough: {$ref: '#/components/schemas/Time', description: 'All that was acknowledged by then is settled, but for the traces that caveats names.'}
        provisional: {type: boolean, description: 'A figure may be off, and caveats says why.'}
        caveats:
          type: array
          items: {$ref: '#/components/schemas/Caveat'}
        moreCaveats: {type: integer, minimum: 0, description: Those that are not listed.}
        completeFrom: {$ref: '#/components/schemas/Time', description: 'Set where the question reaches back to what has expired. Figures before this time may be short.'}
        incomplete: {type: string, description: Says in words what completeFrom means.}
        notes:
          description: What else a reader must know to take the figures rightly.
          type: array
          items: {type: string}
    Caveat:
      type: object
      required: [cause, message, project, sourceId, traceId]
      properties:
        cause:
          type: string
          enum: [settlement_behind, trace_waiting, trace_too_large, copies_unpaired]
        message: {type: string}
        project: {type: string, description: The slug of the trace's project; empty for a source.}
        sourceId: {type: string}
        traceId: {type: string, description: Empty for settlement_behind.}
    DoubtCause:
      type: string
      enum: [no_usage, unread_tokens, zero_cost, unpriced_usage, cost_twice, old_cache_count]
    Doubt:
      description: The events of one sender and model whose figures may not be what was billed.
      type: object
      required: [cause, sender, model, events]
      properties:
        cause: {$ref: '#/components/schemas/DoubtCause'}
        sender: {type: string}
        model: {type: string}
        events: {type: integer, minimum: 0}
    Health:
      description: The totals are of all that the source sent, wherever its calls are booked.
      allOf:
        - {$ref: '#/components/schemas/Standing'}
        - {$ref: '#/components/schemas/Source'}
        - type: object
          required: [events24h, events7d, events30d, costUsd24h, costUsd7d, costUsd30d, estimatedCostUsd24h, estimatedCostUsd7d, estimatedCostUsd30d, windows]
          properties:
            events24h: {type: integer, minimum: 0}
            events7d: {type: integer, minimum: 0}
            events30d: {type: integer, minimum: 0}
            costUsd24h: {$ref: '#/components/schemas/USD'}
            costUsd7d: {$ref: '#/components/schemas/USD'}
            costUsd30d: {$ref: '#/components/schemas/USD'}
            estimatedCostUsd24h: {$ref: '#/components/schemas/USD'}
            estimatedCostUsd7d: {$ref: '#/components/schemas/USD'}
            estimatedCostUsd30d: {$ref: '#/components/schemas/USD'}
            windows:
              type: object
              required: [24h, 7d, 30d]
              properties:
                24h: {$ref: '#/components/schemas/Totals'}
                7d: {$ref: '#/components/schemas/Totals'}
                30d: {$ref: '#/components/schemas/Totals'}
    Row:
      allOf:
        - {$ref: '#/components/schemas/Totals'}
        - type: object
          required: [key]
          properties:
            key: {type: string}
            id: {type: string, description: 'Set for a source, whose key is its name.'}
            secondKey: {type: string, description: Set where there are two dimensions.}
            secondId: {type: string}
    LeftOut:
      description: The rows that a limit left out. With the listed rows they add up to the total.
      allOf:
        - {$ref: '#/components/schemas/Totals'}
      type: object
      required: [rows]
      properties:
        rows: {type: integer, minimum: 1}
    Run:
      description: A trace or a conversation. Its names are the first that its spans have.
      allOf:
        - {$ref: '#/components/schemas/Totals'}
      type: object
      required: [id, name, start, end, durationMs, user, customer, service, thread, project, sourceId, models, traces, spendUsd]
      properties:
        id: {type: string, description: 'A trace id, or a thread id.'}
        name: {type: string, description: The action of the first root span.}
        start: {$ref: '#/components/schemas/Time'}
        end: {$ref: '#/components/schemas/Time'}
        durationMs: {type: integer, minimum: 0}
        user: {type: string}
        customer: {type: string}
        service: {type: string}
        thread: {type: string}
        project: {type: string}
        sourceId: {type: string}
        models:
          type: array
          maxItems: 8
          items: {type: string}
        traces: {type: integer, minimum: 1}
        spendUsd: {type: number}
    TracePage:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [traces, next]
      properties:
        traces:
          type: array
          items: {$ref: '#/components/schemas/Run'}
        next: {type: string, description: Empty on the last page.}
    ConversationPage:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [conversations, next]
      properties:
        conversations:
          type: array
          items: {$ref: '#/components/schemas/Run'}
        next: {type: string, description: Empty on the last page.}
    Conversation:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
        - {$ref: '#/components/schemas/Run'}
      type: object
      required: [steps, next]
      properties:
        steps:
          type: array
          items: {$ref: '#/components/schemas/Step'}
        next: {type: string, description: Empty on the last page.}
    Step:
      type: object
      required: [span, spendUsd, runningUsd]
      properties:
        span: {$ref: '#/components/schemas/Span'}
        spendUsd: {type: number, description: What the span adds to the totals.}
        runningUsd: {type: number, description: The conversation's spend up to and with this span.}
    Latency:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [since, until, models, moreModels]
      properties:
        since: {$ref: '#/components/schemas/Time'}
        until: {$ref: '#/components/schemas/OptionalTime'}
        models:
          type: array
          items: {$ref: '#/components/schemas/ModelLatency'}
        moreModels: {type: integer, minimum: 0, description: 'The least called, left out past a thousand.'}
    ModelLatency:
      type: object
      required: [model, calls, errors, errorRate, timedCalls, p50Ms, p95Ms]
      properties:
        model: {type: string}
        calls: {type: integer, minimum: 1}
        errors: {type: integer, minimum: 0}
        errorRate: {type: number, minimum: 0, maximum: 1}
        timedCalls: {type: integer, minimum: 0, description: 'The calls that have a duration, of which the percentiles are.'}
        p50Ms: {type: integer, minimum: 0}
        p95Ms: {type: integer, minimum: 0}
    UnpricedModel:
      type: object
      required: [model, events]
      properties:
        model: {type: string}
        events: {type: integer, minimum: 0}
    Spend:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [by, since, until, total, rows, unpricedModels, doubts]
      properties:
        by: {type: string}
        timeZone: {type: string}
        leftOut: {$ref: '#/components/schemas/LeftOut'}
        since: {$ref: '#/components/schemas/Time'}
        until: {$ref: '#/components/schemas/OptionalTime'}
        total: {$ref: '#/components/schemas/Totals'}
        rows:
          type: array
          items: {$ref: '#/components/schemas/Row'}
        unpricedModels:
          type: array
          items: {$ref: '#/components/schemas/UnpricedModel'}
        doubts:
          type: array
          items: {$ref: '#/components/schemas/Doubt'}
    Point:
      description: Reported plus estimated spend of one key in one bucket.
      type: object
      required: [start, key, rest, spendUsd]
      properties:
        start: {$ref: '#/components/schemas/Time'}
        key: {type: string}
        rest: {type: boolean, description: The sum of the keys with little spend.}
        spendUsd: {$ref: '#/components/schemas/USD'}
    Overview:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      description: previous is the period of equal length before since.
      type: object
      required: [since, until, stackBy, stepSeconds, current, previous, users, previousUsers, byUser, byModel, bySource, series, unpricedModels, doubts]
      properties:
        since: {$ref: '#/components/schemas/Time'}
        until: {$ref: '#/components/schemas/Time'}
        stackBy: {type: string}
        stepSeconds: {type: integer, minimum: 0}
        current: {$ref: '#/components/schemas/Totals'}
        previous: {$ref: '#/components/schemas/Totals'}
        users: {type: integer, minimum: 0}
        previousUsers: {type: integer, minimum: 0}
        previousSince: {$ref: '#/components/schemas/Time', description: 'Where the period before begins. In the history that is the nearest midnight.'}
        previousCompleteFrom: {$ref: '#/components/schemas/Time', description: 'As completeFrom, for previous and previousUsers.'}
        byUser:
          type: array
          items: {$ref: '#/components/schemas/Row'}
        timeZone: {type: string}
        buckets:
          type: array
          items: {$ref: '#/components/schemas/Time'}
        byTeam:
          type: array
          items: {$ref: '#/components/schemas/Row'}
        byCustomer:
          type: array
          items: {$ref: '#/components/schemas/Row'}
        byModel:
          type: array
          items: {$ref: '#/components/schemas/Row'}
        bySource:
          type: array
          items: {$ref: '#/components/schemas/Row'}
        series:
          type: array
          items: {$ref: '#/components/schemas/Point'}
        unpricedModels:
          type: array
          items: {$ref: '#/components/schemas/UnpricedModel'}
        doubts:
          type: array
          items: {$ref: '#/components/schemas/Doubt'}
    Audit:
      description: What a coding agent's event says for the audit trail. Other events do not have it.
      type: object
      required: [kind]
      properties:
        kind:
          type: string
          enum: [decision, prompt, reply, conversation_start]
        decision:
          type: string
          enum: [allow, deny]
        decidedBy: {type: string, description: 'user, config, hook or the agent''s own word.'}
        tool: {type: string}
        approvalPolicy: {type: string}
        sandbox: {type: string}
        mcpServers:
          type: array
          items: {type: string}
    Event:
      type: object
      required: [eventId, traceId, spanId, eventTime, eventType, actor, attributedActor, action, target, provider, service, failed, costUsd, estimatedCostUsd, tokensInput,
        tokensOutput, tokensCacheRead, tokensCacheWrite, tokensReasoning, tokensLeftOut, costLeftOut, unpriced, project, sourceId, receivedAt, attributedCustomer,
        attributedTraceGroup, sender, tokensInputAll, tokensOutputAll, counted, countsAs, doubt]
      properties:
        eventId: {type: string, description: The same for every delivery of a span.}
        traceId: {type: string}
        spanId: {type: string}
        eventTime: {$ref: '#/components/schemas/Time'}
        eventType:
          type: string
          enum: [api.call, tool.invocation, agent.action]
        actor: {type: string, description: The span's own.}
        attributedActor: {type: string, description: 'The one that totals use, which is the span''s own or one from its trace.'}
        action: {type: string}
        target: {type: string}
        provider: {type: string}
        service: {type: string}
        failed: {type: boolean}
        costUsd: {$ref: '#/components/schemas/USD'}
        estimatedCostUsd: {$ref: '#/components/schemas/USD'}
        tokensInput: {type: integer, minimum: 0}
        tokensOutput: {type: integer, minimum: 0}
        tokensCacheRead: {type: integer, minimum: 0}
        tokensCacheWrite: {type: integer, minimum: 0}
        tokensReasoning: {type: integer, minimum: 0}
        tokensInputAll: {type: integer, minimum: 0, description: 'With the cached tokens, however the sender counts.'}
        tokensOutputAll: {type: integer, minimum: 0, description: 'With the reasoning tokens, however the sender counts.'}
        attributedCustomer: {type: string, description: As attributedActor.}
        attributedTraceGroup: {type: string, description: As attributedActor.}
        sender: {type: string, description: 'The library that made the span, or the service where it names none.'}
        counted: {$ref: '#/components/schemas/Totals', description: All that the event adds to the organization's totals.}
        audit: {$ref: '#/components/schemas/Audit'}
        countsAs:
          type: string
          enum: ['', model_call, tool_call]
        doubt:
          anyOf:
            - {const: ''}
            - {$ref: '#/components/schemas/DoubtCause'}
        copyOf:
          description: The span that counts in this one's place. Only the spans of a trace have it.
          type: object
          required: [eventId, traceId, spanId, project, sourceId]
          properties:
            eventId: {type: string}
            traceId: {type: string}
            spanId: {type: string}
            project: {type: string}
            sourceId: {type: string}
        tokensLeftOut: {type: boolean, description: Totals take these tokens from other spans.}
        costLeftOut: {type: boolean, description: Totals take this cost from other spans.}
        unpriced: {type: boolean, description: 'The tokens count, and have no reported cost and no price.'}
        project: {type: string, description: A slug; empty on source routes.}
        sourceId: {type: string, description: Empty on application routes.}
        receivedAt: {$ref: '#/components/schemas/Time'}
    EventPage:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [events, cursor]
      properties:
        events:
          type: array
          items: {$ref: '#/components/schemas/Event'}
        cursor: {type: string, description: Asks for the events that follow.}
    Message:
      type: object
      required: [role, content]
      properties:
        role: {type: string}
        content: {type: string}
    SpanEvent:
      type: object
      required: [name, time, timeUnixNano, attributes]
      properties:
        name: {type: string}
        time: {$ref: '#/components/schemas/Time'}
        timeUnixNano: {type: integer, minimum: 0}
        attributes: {$ref: '#/components/schemas/Attributes'}
    Link:
      type: object
      required: [traceId, spanId, traceState, flags, attributes]
      properties:
        traceId: {type: string}
        spanId: {type: string}
        traceState: {type: string}
        flags: {type: integer, minimum: 0}
        attributes: {$ref: '#/components/schemas/Attributes'}
    Span:
      allOf:
        - {$ref: '#/components/schemas/Event'}
        - type: object
          required: [name, kind, parentSpanId, traceState, flags, startTimeUnixNano, endTimeUnixNano, durationNs, status, attributes, resource, resourceSchemaUrl, scope, events,
            links, droppedAttributesCount, droppedEventsCount, droppedLinksCount, metadata, customer, threadId, traceGroupId, logType, responseModel, tokensTotal, parameters,
            input, output]
          properties:
            name: {type: string}
            kind: {type: string, description: 'unspecified, internal, server, client, producer or consumer.'}
            parentSpanId: {type: string, description: Empty for a root.}
            traceState: {type: string}
            flags: {type: integer, minimum: 0}
            startTimeUnixNano: {type: integer, minimum: 0}
            endTimeUnixNano: {type: integer, minimum: 0}
            durationNs: {type: integer, minimum: 0}
            status:
              type: object
              required: [code, message]
              properties:
                code: {type: integer, description: '0 unset, 1 ok, 2 error.'}
                message: {type: string}
            attributes: {$ref: '#/components/schemas/Attributes'}
            resource: {$ref: '#/components/schemas/Attributes'}
            resourceSchemaUrl: {type: string}
            scope:
              type: object
              required: [name, version, schemaUrl, attributes]
              properties:
                name: {type: string}
                version: {type: string}
                schemaUrl: {type: string}
                attributes: {$ref: '#/components/schemas/Attributes'}
            events:
              type: array
              items: {$ref: '#/components/schemas/SpanEvent'}
            links:
              type: array
              items: {$ref: '#/components/schemas/Link'}
            droppedAttributesCount: {type: integer, minimum: 0}
            droppedEventsCount: {type: integer, minimum: 0}
            droppedLinksCount: {type: integer, minimum: 0}
            metadata: {$ref: '#/components/schemas/Attributes'}
            customer:
              type: object
              required: [identifier, email, name]
              properties:
                identifier: {type: string}
                email: {type: string}
                name: {type: string}
            threadId: {type: string, description: 'The span''s own, or its nearest ancestor''s.'}
            contentWithheld: {type: boolean, description: "True for a reporter, to whom attributes, metadata, messages, events, links and error text are empty."}
            traceGroupId: {type: string}
            logType: {type: string}
            responseModel: {type: string}
            tokensTotal: {type: integer, minimum: 0}
            parameters:
              type: object
              properties:
                temperature: {type: number}
                topP: {type: number}
                maxTokens: {type: integer, minimum: 0}
            input:
              type: array
              items: {$ref: '#/components/schemas/Message'}
            output:
              type: array
              items: {$ref: '#/components/schemas/Message'}
    Outline:
      allOf:
        - {$ref: '#/components/schemas/Event'}
        - type: object
          required: [name, parentSpanId, startTimeUnixNano, durationNs]
          properties:
            name: {type: string, maxLength: 1000}
            parentSpanId: {type: string, description: Empty for a root.}
            startTimeUnixNano: {type: integer, minimum: 0}
            durationNs: {type: integer, minimum: 0}
    TraceOutline:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [spans, total]
      properties:
        total: {$ref: '#/components/schemas/Totals'}
        spans:
          type: array
          items: {$ref: '#/components/schemas/Outline'}
    Trace:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [spans, total]
      properties:
        total: {$ref: '#/components/schemas/Totals'}
        spans:
          type: array
          items: {$ref: '#/components/schemas/Span'}
    SpanPage:
      allOf:
        - {$ref: '#/components/schemas/Standing'}
      type: object
      required: [spans, next]
      properties:
        spans:
          type: array
          items: {$ref: '#/components/schemas/Span'}
        next: {type: string, description: The page parameter of the next page; empty on the last.}
    Person:
      type: object
      required: [user, aliases, team, teams]
      properties:
        user: {type: string}
        aliases: {type: array, items: {type: string}}
        team: {type: string, description: 'The team of today, or empty.'}
        teams:
          description: Past, present and planned, in order. Dates are in the organization's time zone.
          type: array
          items:
            type: object
            required: [team]
            properties:
              team: {type: string}
              from: {type: string, format: date, description: 'The first day. Without it, all the past.'}
              until: {type: string, format: date, description: The day after the last.}
    PersonSet:
      allOf:
        - {$ref: '#/components/schemas/Person'}
        - type: object
          required: [notes]
          properties:
            notes: {type: array, items: {type: string}}
    PersonUpdate:
      type: object
      required: [user]
      properties:
        user: {type: string, description: A name or an alias.}
        team: {type: string, description: 'A name, or (no team) to leave one. A first team applies to all the past.'}
        from: {type: string, format: date, description: 'The date of a move. Without it, today.'}
        aliases: {type: array, items: {type: string}, description: Added to those that the person has.}
        removeAliases: {type: array, items: {type: string}}
    PersonRemoval:
      type: object
      required: [user]
      properties:
        user: {type: string, description: A name or an alias.}
    PeopleImport:
      type: object
      required: [dryRun, added, changed, unchanged, notes]
      properties:
        id: {type: string, description: The id of the audit record. There is none where nothing changed.}
        dryRun: {type: boolean}
        added: {type: integer, minimum: 0}
        changed: {type: integer, minimum: 0}
        unchanged: {type: integer, minimum: 0}
        notes: {type: array, items: {type: string}, description: 'What was left out, how dates were read, and whether closed months change.'}
    Erasure:
      type: object
      required: [id, spans]
      properties:
        id: {type: string, description: The id of the audit record.}
        spans: {type: integer, minimum: 0}
    SlugRequest:
      type: object
      required: [slug]
      properties:
        slug: {$ref: '#/components/schemas/Slug'}
    NewProject:
      type: object
      required: [slug]
      properties:
        slug: {$ref: '#/components/schemas/Slug'}
        retention: {$ref: '#/components/schemas/Retention'}
        dropContent: {$ref: '#/components/schemas/DropContent'}
        content: {$ref: '#/components/schemas/Content'}
        allowedKeys: {$ref: '#/components/schemas/AllowedKeys'}
    ProjectUpdate:
      type: object
      properties:
        retention: {$ref: '#/components/schemas/Retention'}
        dropContent: {$ref: '#/components/schemas/DropContent'}
        content: {$ref: '#/components/schemas/Content'}
        allowedKeys: {$ref: '#/components/schemas/AllowedKeys'}
    NewKey:
      type: object
      required: [name]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        project: {type: string, description: A slug. Without it the key is an organization key.}
    OrganizationUpdate:
      type: object
      properties:
        timeZone: {type: string, description: 'An IANA name, such as Europe/Berlin.'}
        history: {type: string, description: 'off, or a length such as 90d or 7y.'}
        addTags: {type: array, maxItems: 8, items: {type: string}}
        removeTags: {type: array, items: {type: string}}
    NewToken:
      description: By default a viewer of the whole organization, with no expiry. An admin cannot be narrowed.
      type: object
      required: [name]
      properties:
        role: {$ref: '#/components/schemas/Role'}
        project: {type: string, description: The slug of the one project that it sees.}
        source: {type: string, description: The id of the one source that it sees.}
        team: {type: string, description: The one team that it sees.}
        expires: {type: string, description: 'A duration such as 90d, a date or an RFC 3339 time.'}
        name: {$ref: '#/components/schemas/Name'}
    NewSource:
      type: object
      required: [name]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        sourceType: {$ref: '#/components/schemas/SourceType'}
        retention: {$ref: '#/components/schemas/Retention'}
        dropContent: {$ref: '#/components/schemas/DropContent'}
        content: {$ref: '#/components/schemas/Content'}
        allowedKeys: {$ref: '#/components/schemas/AllowedKeys'}
        allowedLabel: {type: string, description: 'If not empty, the LangWatchSourceType resource attribute that spans must have.'}
    SourceUpdate:
      type: object
      properties:
        name: {$ref: '#/components/schemas/Name'}
        retention: {$ref: '#/components/schemas/Retention'}
        dropContent: {$ref: '#/components/schemas/DropContent'}
        content: {$ref: '#/components/schemas/Content'}
        allowedKeys: {$ref: '#/components/schemas/AllowedKeys'}
        allowedLabel: {type: string, description: 'If not empty, the LangWatchSourceType resource attribute that spans must have.'}
    Rotation:
      type: object
      properties:
        grace: {type: string, description: 'How long the old secret works, such as 0, 90m or 7d.', default: 24h}
    NewErasure:
      type: object
      required: [user]
      properties:
        user: {type: string, description: An actor or a customer identifier.}
    VerifyStep:
      type: object
      properties:
        since: {type: string, description: 'A time of receipt: RFC 3339, a date (midnight UTC) or an age such as 30d. Without it, all.'}
        repair: {type: boolean, description: 'Mend each difference, and update outdated events.'}
        cursor: {type: string, description: The next of the step before.}
    NewPrice:
      description: In dollars per million tokens.
      type: object
      required: [model, input, output]
      properties:
        model: {type: string, description: 'An id, or the start of one followed by *.'}
        input: {type: number, minimum: 0}
        output: {type: number, minimum: 0}
        cacheRead: {type: number, minimum: 0, description: Defaults to input.}
        cacheWrite: {type: number, minimum: 0, description: Defaults to input.}
    Price:
      description: In dollars per million tokens.
      type: object
      required: [model, input, output, cacheRead, cacheWrite, setAt, setBy]
      properties:
        model: {type: string}
        input: {type: number}
        output: {type: number}
        cacheRead: {type: [number, 'null'], description: Null is as input.}
        cacheWrite: {type: [number, 'null'], description: Null is as input.}
        setAt: {type: string, format: date-time}
        setBy: {type: string}
    PriceRemoval:
      type: object
      required: [model]
      properties:
        model: {type: string}
    RepriceStep:
      type: object
      required: [since]
      properties:
        since: {type: string, description: 'On the spans'' own time: RFC 3339, an age, or a date in the organization''s time zone.'}
        dryRun: {type: boolean}
        cursor: {type: string}
    PriceChange:
      description: Of the events whose figures changed.
      type: object
      required: [events, beforeUsd, afterUsd, differenceUsd, unpricedBefore, unpricedAfter, cacheSavedDifferenceUsd]
      properties:
        events: {type: integer, minimum: 0}
        beforeUsd: {$ref: '#/components/schemas/USD'}
        afterUsd: {$ref: '#/components/schemas/USD'}
        differenceUsd: {type: number, description: In the estimated cost.}
        unpricedBefore: {type: integer, minimum: 0}
        unpricedAfter: {type: integer, minimum: 0}
        cacheSavedDifferenceUsd: {type: number}
    Repricing:
      description: One step. Its counts are of the events that a price bears on.
      type: object
      required: [since, dryRun, checked, unknown, unjudged, completeFrom, total, models, auditIds, remaining, next]
      properties:
        since: {type: string, format: date-time}
        dryRun: {type: boolean}
        checked: {type: integer, minimum: 0}
        unknown: {type: integer, minimum: 0, description: 'Left as they are, since a name or a detail that their price goes by was not kept.'}
        unjudged: {type: integer, minimum: 0, description: 'Left as they are, since their trace is too large, partly expired or still changing.'}
        completeFrom: {type: [string, 'null'], format: date-time, description: 'Set by the first step where some spans before this time have expired.'}
        total: {$ref: '#/components/schemas/PriceChange'}
        models:
          type: array
          items:
            allOf: [{$ref: '#/components/schemas/PriceChange'}]
            required: [model]
            properties:
              model: {type: string}
        auditIds: {type: array, items: {type: string}}
        remaining: {type: integer, minimum: 0}
        next: {type: string}
    Verification:
      description: One step. Its counts are of deliveries.
      type: object
      required: [checked, unjudged, outdated, differences, repaired, auditId, remaining, next]
      properties:
        checked: {type: integer, minimum: 0}
        unjudged: {type: integer, minimum: 0, description: 'Among checked, those of which only the repeats could be verified.'}
        outdated: {type: integer, minimum: 0, description: 'Judged by an earlier release, and attributed otherwise by today''s rules.'}
        differences:
          type: array
          items:
            type: object
            required: [kind, subject, stored, expected]
            properties:
              kind:
                type: string
                enum: [verdict, summary, index, history]
              subject: {type: string, description: 'An event''s id, or which summary.'}
              stored: {type: string}
              expected: {type: string}
        repaired: {type: boolean, description: The step mended or updated something.}
        auditId: {type: string, description: The id of its audit record if it did.}
        remaining: {type: integer, minimum: 0}
        next: {type: string, description: The cursor of the next step; empty after the last.}
