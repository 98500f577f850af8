package cli

import (
	"fmt"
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

type tokenListCommand struct{ accountFlags }

func (c *tokenListCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error {
		tokens, err := a.auth.Store.Tokens(env.ctx, user)
		for _, t := range tokens {
			access := "full access"
			if t.Device != "" {
				access = "writes " + t.Device
			}
			used := "no use recorded"
			if t.Used != 0 {
				used = "last used " + time.UnixMilli(t.Used).UTC().Format(time.RFC3339)
			}
			created := time.UnixMilli(t.Created).UTC().Format(time.DateOnly)
			fmt.Fprintf(env.stdout, "%d\t%s\t%s\t%s\t%s\n", t.ID, created, access, printable(t.Label), used)
		}
		return err
	})
}

type tokenRevokeCommand struct {
	accountFlags
	ID int64 `arg:"" help:"The token's number, as token list shows it."`
}

func (c *tokenRevokeCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error { return a.auth.Store.DeleteToken(env.ctx, user, c.ID) })
}
