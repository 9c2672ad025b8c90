// Command spanledger is the command-line client of the console's JSON API.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spanledger/spanledger/cmd/spanledger/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the program at once, even in a write to a stalled pipe.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Run(ctx, os.Args[1:], cli.Environment{Getenv: os.Getenv, Stdout: os.Stdout, Stderr: os.Stderr}))
}
