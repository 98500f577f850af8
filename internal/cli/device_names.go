package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/storage"
)

// deviceNamed returns the current names of the device that --user and --device mean.
func (a *app) deviceNamed(env *environment, user, device string) (string, string, error) {
	user, device, err := a.deviceAsNamed(env, user, device)
	if err != nil {
		return "", "", err
	}
	d, err := a.db.FormerlyNamed(env.ctx, user, device)
	if errors.Is(err, fault.NotFound) {
		return user, device, nil
	} else if err == nil {
		env.warn("%s/%s is now %s", user, device, d)
	}
	return d.User, d.Name, err
}

// deviceAsNamed returns the stored spelling of a command's --user and --device.
// With no user it means the local one, or the only account. A device from
// before that account goes on being the same device. device may be USER/DEVICE.
func (a *app) deviceAsNamed(env *environment, user, device string) (string, string, error) {
	if device == "" {
		return "", "", errors.New("name the device with --device")
	} else if user != "" || strings.Contains(device, "/") {
		return name.Split(user, device)
	}
	user, device, err := name.Pair(auth.LocalUser, device)
	if err != nil {
		return "", "", err
	}
	accounts, err := a.auth.Store.All(env.ctx)
	if err != nil || len(accounts) == 0 {
		return user, device, err
	} else if len(accounts) > 1 {
		return "", "", errors.New("there are several accounts; say whose device it is with --user, or as USER/DEVICE")
	}
	all, err := a.db.Devices(env.ctx)
	has := func(user string) bool {
		return slices.ContainsFunc(all, func(d storage.Device) bool { return d.User == user && d.Name == device })
	}
	if only := accounts[0].Name; has(only) || !has(user) {
		return only, device, err
	}
	env.warn("using %s/%s, from before the first account; --user names another owner", user, device)
	return user, device, nil
}

// listedDevices is how many names an error offers.
const listedDevices = 10

// existingDevice returns a device, or an error that names those there are.
func (a *app) existingDevice(ctx context.Context, user, device string) (storage.Device, error) {
	d, err := a.db.Device(ctx, user, device)
	if !errors.Is(err, fault.NotFound) {
		return d, err
	}
	all, _ := a.db.Devices(ctx) // only a hint
	var names []string
	for _, d := range all[:min(len(all), listedDevices)] {
		names = append(names, d.User+"/"+d.Name)
	}
	if len(names) == 0 {
		return d, err
	} else if len(all) > len(names) {
		names = append(names, fmt.Sprint("and ", len(all)-len(names), " more"))
	}
	return d, fmt.Errorf("%w; the devices are %s", err, strings.Join(names, ", "))
}
