// Package web tests the pages, in Chromium, against the built binaries.
package web
