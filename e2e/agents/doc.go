// Package agents replays what real coding agents sent, and checks what the CLI then shows.
package agents
