package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/storage"
)

type userCommand struct {
	Add    userAddCommand    `cmd:"" help:"Create an account. The password comes from a prompt or standard input."`
	Passwd userPasswdCommand `cmd:"" help:"Set an account's password, and end its browser sessions."`
	List   userListCommand   `cmd:"" help:"List the accounts."`
	Remove userRemoveCommand `cmd:"" help:"Remove an account. Its devices stay, in the administrators' care."`
}

type tokenCommand struct {
	Add    tokenAddCommand    `cmd:"" help:"Create a token for an account, and print it once."`
	List   tokenListCommand   `cmd:"" help:"List an account's tokens."`
	Revoke tokenRevokeCommand `cmd:"" help:"Revoke one of an account's tokens."`
}

// accountFlags name one account of an installation.
type accountFlags struct {
	dataFlags
	Name string `arg:"" help:"The account's name."`
}

func (f accountFlags) withAccount(env *environment, work func(a *app, user string) error) error {
	user, err := name.Clean("user", f.Name)
	if err != nil {
		return err
	}
	return f.with(env, 0, func(a *app) error {
		if _, err := a.auth.Store.Get(env.ctx, user); err != nil {
			return err
		}
		return work(a, user)
	})
}

func (env *environment) readPassword() (string, error) {
	if !isTerminal(env.stdin) {
		line, err := bufio.NewReader(io.LimitReader(env.stdin, 2*auth.MaxPassword)).ReadString('\n')
		if err == io.EOF {
			err = nil
		}
		return strings.TrimRight(line, "\r\n"), err
	}
	var typed [2]string
	for i, prompt := range []string{"Password: ", "Again: "} {
		fmt.Fprint(env.stderr, prompt)
		password, err := term.ReadPassword(int(os.Stdin.Fd()))
		if fmt.Fprintln(env.stderr); err != nil {
			return "", err
		}
		typed[i] = string(password)
	}
	if typed[0] != typed[1] {
		return "", errors.New("the two passwords differ")
	}
	return typed[0], nil
}

type userAddCommand struct {
	accountFlags
	Admin bool `help:"Let it change feeds, filters and other accounts. The first account always can."`
}

var roles = [...]string{"user", "admin"}

func (c *userAddCommand) Run(env *environment) error {
	password, err := env.readPassword()
	if err != nil {
		return err
	}
	return c.with(env, create, func(a *app) error {
		account, err := a.auth.AddAccount(env.ctx, c.Name, password, c.Admin, false)
		if err != nil {
			return err
		}
		devices, _ := a.db.Devices(env.ctx) // only for a hint
		if _, err := a.auth.Store.Get(env.ctx, auth.LocalUser); err != nil && account.Admin == 1 &&
			slices.ContainsFunc(devices, func(d storage.Device) bool { return d.User == auth.LocalUser }) {
			env.warn("Your history so far stays under the user %s, where administrators can see and change it.", auth.LocalUser)
		}
		_, err = fmt.Fprintf(env.stdout, "Created %s (%s)\n", account.Name, roles[account.Admin])
		return err
	})
}

type userPasswdCommand struct{ accountFlags }

func (c *userPasswdCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error {
		password, err := env.readPassword()
		if err != nil {
			return err
		}
		return a.auth.SetPassword(env.ctx, user, password)
	})
}

type userListCommand struct{ dataFlags }

func (c *userListCommand) Run(env *environment) error {
	return c.with(env, 0, func(a *app) error {
		all, err := a.auth.Store.All(env.ctx)
		for _, account := range all {
			fmt.Fprintf(env.stdout, "%s\t%s\n", account.Name, roles[account.Admin])
		}
		return err
	})
}

type userRemoveCommand struct{ accountFlags }

func (c *userRemoveCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error { return a.auth.Store.Delete(env.ctx, user) })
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
			fmt.Fprintf(env.stdout, "%d\t%s\t%s\t%s\n", t.ID, time.UnixMilli(t.Created).UTC().Format(time.DateOnly), access, printable(t.Label))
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
