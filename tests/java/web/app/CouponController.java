package app;

import java.math.BigDecimal;
import java.util.regex.Pattern;
import org.owasp.encoder.Encode;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Tests of input, inline and in helpers; some of them do not hold. */
@RestController
public class CouponController {
    private static final Pattern CODE = Pattern.compile("^[A-Z]{4}-[0-9]{4}$");

    private final JdbcTemplate jdbc;

    public CouponController(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    @PostMapping("/coupons/redeem")
    public void redeem(@RequestParam("code") String code) {
        if (isCode(code)) {
            jdbc.update("UPDATE coupon SET used = 1 WHERE code = '" + code + "'"); // safe sql-injection
        } else {
            jdbc.update("INSERT INTO refused VALUES ('" + code + "')"); // bug sql-injection
        }
    }

    @PostMapping("/coupons/retire")
    public void retire(@RequestParam("campaign") String campaign, @RequestParam("reason") String reason) {
        requireWord(campaign);
        jdbc.update("DELETE FROM coupon WHERE campaign = '" + campaign + "'"); // safe sql-injection
        jdbc.update("INSERT INTO retired VALUES ('" + reason + "')"); // bug sql-injection
    }

    @PostMapping("/coupons/extend")
    public void extend(@RequestParam("code") String code) {
        if (!isCode(code)) {
            System.err.println("a strange code");
        }
        jdbc.update("UPDATE coupon SET days = days + 7 WHERE code = '" + code + "'"); // bug sql-injection
    }

    @PostMapping("/coupons/assign")
    public void assign(@RequestParam("campaign") String campaign) {
        try {
            requireWord(campaign);
        } catch (IllegalArgumentException e) {
            System.err.println("a strange campaign");
        }
        jdbc.update("UPDATE coupon SET campaign = '" + campaign + "'"); // bug sql-injection
    }

    @PostMapping("/coupons/mail")
    public void mail(@RequestParam("address") String address) {
        if (address.length() < 80 && address.matches(".+@.+")) {
            jdbc.update("INSERT INTO outbox VALUES ('" + address + "')"); // bug sql-injection
        }
    }

    @PostMapping("/coupons/list")
    public void list(@RequestParam("sort") String sort) {
        if (!sort.equals("code") && !sort.equals("days")) {
            sort = "code";
        }
        jdbc.queryForList("SELECT * FROM coupon ORDER BY " + sort); // safe sql-injection
    }

    @PostMapping("/coupons/value")
    public void value(@RequestParam("amount") String amount, @RequestParam("serial") String serial) {
        jdbc.update("UPDATE coupon SET amount = " + new BigDecimal(amount)); // safe sql-injection
        jdbc.update("UPDATE coupon SET serial = '" + digitsOf(serial) + "'"); // safe sql-injection
    }

    @PostMapping("/coupons/copy")
    public void copy(@RequestParam("from") String from, @RequestParam("note") String note) {
        jdbc.update("INSERT INTO coupon SELECT * FROM " + word(from)); // safe sql-injection
        jdbc.update("DELETE FROM coupon WHERE id = " + Encode.forHtml(note)); // bug sql-injection
    }

    private static boolean isCode(String text) {
        return text != null && CODE.matcher(text).matches();
    }

    private static void requireWord(String text) {
        if (!Pattern.matches("\\w+", text)) {
            throw new IllegalArgumentException("not a word");
        }
    }

    private static String word(String text) {
        requireWord(text);
        return text;
    }

    private static String digitsOf(String text) {
        StringBuilder digits = new StringBuilder();
        for (char c : text.toCharArray()) {
            if (c >= '0' && c <= '9') {
                digits.append(c);
            }
        }
        return digits.toString();
    }
}
