// Package upgrade holds each release to its promises: what it stored, and the programs written against it, keep working.
package upgrade
