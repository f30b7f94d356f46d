package flows;

class Expressions {
    static int area(int a, int b) {
        int x = a + b;
        int y = a * 2;
        while (y > x) {
            b = b + 1;
            x = a + b;
        }
        a = 0;
        return x;
    }
}
