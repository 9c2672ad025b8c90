// Package access walks every route and page of the built collector, as every role and scope.
// It lies here, and not with the other end-to-end tests, because it asks the console's own packages for their routes.
package access
