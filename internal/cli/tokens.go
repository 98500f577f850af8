package cli

import (
	"fmt"
	"strings"
	"time"
)

type tokenCommand struct {
	Add    tokenAddCommand    `cmd:"" help:"Create a token for an account, and print it once."`
	List   tokenListCommand   `cmd:"" help:"List an account's tokens."`
	Revoke tokenRevokeCommand `cmd:"" help:"Revoke one of an account's tokens."`
}

type tokenAddCommand struct {
	accountFlags
	Device string `placeholder:"D" help:"Make it write-only, for this one device."`
	Label  string `placeholder:"TEXT" help:"What it is for."`
}

func (c *tokenAddCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error {
		secret, _, err := a.auth.AddToken(env.ctx, user, c.Label, c.Device)
		if err == nil {
			_, err = fmt.Fprintln(env.stdout, secret)
		}
		return err
	})
}

type tokenListCommand struct {
	accountFlags
	LastUsed bool `help:"Add a column that says when each was last used, to the hour."`
}

func (c *tokenListCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error {
		tokens, err := a.auth.Store.Tokens(env.ctx, user)
		for _, t := range tokens {
			access := "full access"
			if t.Device != "" {
				access = "writes " + t.Device
			}
			cells := []string{fmt.Sprint(t.ID), time.UnixMilli(t.Created).UTC().Format(time.DateOnly), access, printable(t.Label)}
			if c.LastUsed {
				cells = append(cells, lastUse(t.Used))
			}
			fmt.Fprintln(env.stdout, strings.Join(cells, "\t"))
		}
		return err
	})
}

func lastUse(ms int64) string {
	if ms == 0 {
		return "no use recorded"
	}
	return "last used " + time.UnixMilli(ms).UTC().Format(time.RFC3339)
}

type tokenRevokeCommand struct {
	accountFlags
	ID int64 `arg:"" help:"The token's number, as token list shows it."`
}

func (c *tokenRevokeCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error { return a.auth.Store.DeleteToken(env.ctx, user, c.ID) })
}
