package shop;

/** A shopping cart with three bugs, for trying out `lisa check`. */
public final class Cart {
    private final int[] prices = new int[16];
    private int count;

    public void add(int price) {
        if (count < 0 || count >= prices.length) {
            throw new IllegalStateException("the cart is full");
        }
        prices[count++] = price;
    }

    public int total() {
        int sum = 0;
        for (int i = 0; i <= prices.length; i++) {
            sum += prices[i];
        }
        return sum;
    }

    public static int share(int amount, int people) {
        if (people == 0) {
            System.err.println("nobody is paying");
        }
        return amount / people;
    }

    public String label(boolean isGift) {
        String wrapping = null;
        if (isGift) {
            wrapping = "ribbon";
        }
        return wrapping.toUpperCase();
    }
}
