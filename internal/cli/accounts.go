package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/devices"

	"golang.org/x/term"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/name"
)

type userCommand struct {
	Add    userAddCommand    `cmd:"" help:"Create an account. The password comes from a prompt or standard input."`
	Passwd userPasswdCommand `cmd:"" help:"Set an account's password, and end its browser sessions."`
	List   userListCommand   `cmd:"" help:"List the accounts."`
	Remove userRemoveCommand `cmd:"" help:"Remove an account. Unless you say otherwise, its devices stay, in the administrators' care."`
	Export userExportCommand `cmd:"" help:"Write all that a user has to a personal archive; - is standard output."`
	Import userImportCommand `cmd:"" help:"Add a personal archive to what a user has."`
	Adopt  userAdoptCommand  `cmd:"" help:"Give an account all that is stored under me, or under another name without an account."`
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

// agrees asks a question at a terminal. Anywhere else the answer is no.
func (env *environment) agrees(format string, args ...any) bool {
	if !isTerminal(env.stdin) {
		return false
	}
	fmt.Fprint(env.stderr, printable(fmt.Sprintf(format, args...)), " [y/N] ")
	answer, _ := bufio.NewReader(env.stdin).ReadString('\n') // no answer is no
	return slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(answer)))
}

type userAddCommand struct {
	accountFlags
	Admin      bool `help:"Let it change feeds, filters and other accounts. The first account always can."`
	Adopt      bool `help:"Take over the devices, links and settings of me, the user from before the first account."`
	DeleteData bool `help:"First delete the devices that are stored under this name."`
}

var roles = [...]string{"user", "admin"}

func (c *userAddCommand) Run(env *environment) error {
	password, err := env.readPassword()
	if err != nil {
		return err
	}
	account, err := auth.NewAccount(c.Name, password, c.Admin)
	if err != nil {
		return err
	}
	return c.with(env, create, func(a *app) error {
		before, err := a.devices.Holdings(env.ctx)
		if err != nil {
			return err
		}
		found, local := before[account.Name], before[auth.LocalUser]
		how := devices.Arrival{Adopt: c.Adopt, Fresh: c.DeleteData}
		_, exists := a.auth.Store.Get(env.ctx, account.Name)
		if !how.Fresh && exists != nil && found.Any() && account.Name != auth.LocalUser {
			how.Fresh = env.agrees("%s has %s stored already, which the new account would get. Delete them first?", account.Name, found)
		}
		if account, err = a.devices.AddUser(env.ctx, account, how); err != nil {
			return err
		}
		if found.Any() && how.Fresh {
			env.warn("Deleted the %s of %s.", found, account.Name)
		} else if found.Any() {
			env.warn("%[1]s gets the %[2]s stored under that name. If they are someone else's: `user remove %[1]s --delete-data`, and add it again.", account.Name, found)
		}
		if _, err := a.auth.Store.Get(env.ctx, auth.LocalUser); err != nil && local.Any() {
			if c.Adopt {
				env.warn("%s has taken over the %s of %s.", account.Name, local, auth.LocalUser)
			} else if account.Admin == 1 {
				env.warn("Your history so far (%s) stays under the user %s, where administrators can see and change it. `user adopt %s` takes it over.",
					local, auth.LocalUser, account.Name)
			}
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

type userRemoveCommand struct {
	accountFlags
	DeleteData bool `help:"Delete its devices too, with their positions, imports and uploaded files, and its places and notes."`
}

func (c *userRemoveCommand) Run(env *environment) error {
	return c.withAccount(env, func(a *app, user string) error {
		all, err := a.devices.Holdings(env.ctx)
		if err != nil {
			return err
		}
		held := all[user]
		withData := c.DeleteData || held.Any() && env.agrees("%s has %s. Delete them too?", user, held)
		if err := a.devices.RemoveUser(env.ctx, user, withData); err != nil || !held.Any() {
			return err
		}
		if withData {
			env.warn("Deleted the %s of %s.", held, user)
		} else {
			env.warn("The %[2]s of %[1]s stay in the administrators' care, and a new account of that name would get them. `device delete %[1]s/DEVICE` deletes one.", user, held)
		}
		return nil
	})
}

type userAdoptCommand struct {
	accountFlags
	From string `default:"me" placeholder:"U" help:"The name without an account (me)."`
}

func (c *userAdoptCommand) Run(env *environment) error {
	from, err := name.Clean("user", c.From)
	if err != nil {
		return err
	}
	return c.withAccount(env, func(a *app, user string) error {
		held, err := a.devices.Holdings(env.ctx)
		if err != nil {
			return err
		}
		if err := a.devices.TakeOver(env.ctx, from, user); err != nil {
			return err
		}
		_, err = fmt.Fprintf(env.stdout, "%s has taken over the %s of %s\n", user, held[from], from)
		return err
	})
}
