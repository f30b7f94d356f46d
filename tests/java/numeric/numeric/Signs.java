package numeric;

class Signs {
    static int divide(int a, int b) {
        if (a <= 0 || b <= 0) {
            return 0;
        }
        int quotient = a / b;
        int sum = a + b;
        int negated = -a;
        return quotient / sum + 1 / negated;
    }
}
