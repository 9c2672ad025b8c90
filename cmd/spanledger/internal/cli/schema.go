package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/store/schema"
)

func (a *app) schemaCommand() *cobra.Command {
	var target schema.Target
	var after uint32
	command := &cobra.Command{
		Use:   "schema",
		Short: "Print the ClickHouse DDL, to apply by hand",
		Long: "Print the ClickHouse DDL, to apply by hand where store::migrate is off. It needs no collector.\n" +
			"Every statement is safe to run again. With --layout sharded, run each one on every node before the next.",
		Example: "  spanledger schema | clickhouse client --multiquery\n" +
			"  spanledger schema --database llm --layout replicated --cluster main",
		Args:              namedArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			script, err := schema.NewScript(target, after)
			if err != nil {
				return err
			}
			if a.json {
				return a.show(script, nil)
			}
			_, err = io.WriteString(a.Stdout, script.String())
			return err
		},
	}
	layouts := make([]string, len(schema.Layouts))
	for i, layout := range schema.Layouts {
		layouts[i] = string(layout)
	}
	flags := command.Flags()
	flags.StringVar(&target.Database, "database", schema.DefaultDatabase, "the database's `name`")
	flags.StringVar((*string)(&target.Layout), "layout", string(schema.Single), fmt.Sprintf("the `layout`: %s", strings.Join(layouts, ", ")))
	flags.StringVar(&target.Cluster, "cluster", "", "the cluster's `name`, for every layout but single")
	flags.Uint32Var(&after, "after", 0, "only the migrations after this `version`")
	completeFlag(command, "layout", cobra.FixedCompletions(layouts, cobra.ShellCompDirectiveNoFileComp))
	return command
}
