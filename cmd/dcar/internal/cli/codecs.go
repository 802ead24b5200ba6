package cli

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/manual"
	"github.com/antidictionary/dcar/codecs"
)

func codecsCommand(e *env) *cli.Command {
	return &cli.Command{
		Name: "codecs", Usage: "show the codecs, their numbers and their options",
		Description: "  dcar codecs",
		Action: func(c *cli.Context) error {
			if _, err := operands(c, 0, 0); err != nil {
				return err
			}
			var b strings.Builder
			for _, codec := range codecs.All() {
				b.WriteString(describeCodec(codec.Info()) + "\n")
			}
			fmt.Fprintf(&b, "%s\n  tries every codec on each block and keeps the smallest result\n", codecs.Auto)
			_, err := fmt.Fprint(e.stdout, b.String())
			return err
		},
	}
}

func describeCodec(info codecs.Info) string {
	isDefault := ""
	if name, _, _ := strings.Cut(archive.DefaultCodec, ":"); name == info.Name {
		isDefault = ", the default"
	}
	var options []manual.Term
	for _, option := range info.Options {
		if option.Default != "" {
			option.Usage += " (default: " + option.Default + ")"
		}
		options = append(options, manual.Term{Name: "  " + option.Key + "=" + option.Values, Meaning: option.Usage})
	}
	return fmt.Sprintf("%s (number %d%s)\n  %s\n%s", info.Name, info.Number, isDefault, manual.Wrap(info.Summary, 2), manual.Table(options))
}
