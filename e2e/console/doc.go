// Package console tests the API and the CLI, against the built binaries.
package console
