// Package sql tests the manual's SQL, against the built binaries.
package sql
