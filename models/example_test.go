package models_test

import (
	"fmt"

	"github.com/anishathalye/porcupine"

	"github.com/linpoint/linpoint/models"
)

func ExampleSpec() {
	account := models.Spec[int]{
		Name: "account",
		Init: 10,
		Methods: []models.Method[int]{
			models.Method1("withdraw", func(balance, n int) (int, bool) {
				if n > balance {
					return balance, false
				}
				return balance - n, true
			}),
			models.Method0("balance", func(balance int) (int, int) { return balance, balance }).ReadOnly(),
		},
	}.Model()

	step, _ := account.Bind(models.Op{Name: "withdraw", Args: []models.Value{models.Of(25)}, Result: models.Of(true)})
	_, result, legal := step.Apply(account.Init())
	fmt.Println(result, legal)
	// Output: false false
}

func ExampleModel_Porcupine() {
	history := []porcupine.Operation{
		{Input: models.Op{Name: "write", Args: []models.Value{models.Of(1)}}, Call: 0, Return: 10},
		{Input: models.Op{Name: "read"}, Output: 1, Call: 5, Return: 15},
	}
	fmt.Println(porcupine.CheckOperations(models.Register().Porcupine(), history))
	// Output: true
}
