"""Classes that declare their fields, from which checking, saving and pickling follow."""
