package combined;

class Rounds {
    static int longest(int count) {
        String last = null;
        int longest = 0;
        boolean isFirst = true;
        while (count-- > 0) {
            if (!isFirst) {
                longest = last.length();
            }
            last = "x";
            isFirst = false;
        }
        return longest;
    }
}
