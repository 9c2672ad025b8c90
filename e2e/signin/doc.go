// Package signin tests single sign-on in Chromium, against npm's oidc-provider.
package signin
