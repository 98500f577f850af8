package owntracks

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"

	"golang.org/x/crypto/nacl/secretbox"
)

const nonceSize = 24

// keyOf follows the apps, which pad or cut the secret and do not hash it.
func keyOf(secret string) *[32]byte {
	var key [32]byte
	copy(key[:], secret)
	return &key
}

// Seal returns plain as a message of _type "encrypted".
func Seal(secret string, plain []byte) []byte {
	var nonce [nonceSize]byte
	rand.Read(nonce[:])
	box := secretbox.Seal(nonce[:], plain, &nonce, keyOf(secret))
	return fmt.Appendf(nil, `{"_type":"encrypted","data":"%s"}`, base64.StdEncoding.EncodeToString(box))
}

// Open returns what the data of an encrypted message holds.
func Open(secret, data string) ([]byte, error) {
	if secret == "" {
		return nil, errors.New("the message is encrypted, but the device has no secret in Settings")
	}
	box, err := base64.StdEncoding.DecodeString(data)
	if err != nil || len(box) < nonceSize+secretbox.Overhead {
		return nil, errors.New("the data of the encrypted message is cut short or not base64")
	}
	plain, ok := secretbox.Open(nil, box[nonceSize:], (*[nonceSize]byte)(box), keyOf(secret))
	if !ok {
		return nil, errors.New("the message was encrypted with another secret than the one in Settings")
	}
	return plain, nil
}
