module rulescript/check

go 1.19
