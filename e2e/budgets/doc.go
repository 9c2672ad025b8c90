// Package budgets tests budgets and alert rules with real collectors, the CLI and a browser.
package budgets
