package strings;

class Tests {
    static int year(String date) {
        if (!date.matches("[12]\\d{3}-\\d\\d")) {
            return 0;
        }
        String year = date.substring(0, 4);
        return 10000 / Integer.parseInt(year);
    }
}
