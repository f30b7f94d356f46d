package app;

import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import javax.inject.Inject;
import javax.persistence.EntityManager;
import javax.persistence.PersistenceContext;
import javax.persistence.TypedQuery;
import javax.ws.rs.FormParam;
import javax.ws.rs.GET;
import javax.ws.rs.HeaderParam;
import javax.ws.rs.POST;
import javax.ws.rs.Path;
import javax.ws.rs.PathParam;
import javax.ws.rs.Produces;
import javax.ws.rs.QueryParam;

/** Customers, over JAX-RS and JPA. */
@Path("/customers")
public class CustomerResource {
    public enum Tier { BASIC, GOLD }

    interface Notifier {
        void send(String address) throws IOException;
    }

    static class SilentNotifier implements Notifier {
        @Override
        public void send(String address) {}
    }

    static class MailNotifier implements Notifier {
        @Override
        public void send(String address) throws IOException {
            new ProcessBuilder("sh", "-c", "mail -s Welcome " + address).start(); // bug command-injection
        }
    }

    @PersistenceContext
    private EntityManager entities;

    @Inject
    private Notifier notifier;

    @QueryParam("region")
    private String region;

    @GET
    public int named(@QueryParam("name") String name) {
        return entities.createQuery("FROM Customer c WHERE c.name = '" + name + "'").getResultList().size(); // bug sql-injection
    }

    @GET
    @Path("/by-mail")
    public int withMail(@QueryParam("mail") String mail) {
        TypedQuery<Long> query = entities.createQuery("SELECT c.id FROM Customer c WHERE c.mail = :mail", Long.class); // safe sql-injection
        return query.setParameter("mail", mail).getResultList().size();
    }

    @GET
    @Path("/nearby")
    public int nearby() {
        String text = "SELECT c.id FROM Customer c WHERE c.region = '" + region + "'";
        return entities.createQuery(text, Long.class).getResultList().size(); // bug sql-injection
    }

    @POST
    @Path("/{id}/tier")
    public void promote(@PathParam("id") int id, @FormParam("tier") String tier) {
        Tier chosen = Tier.valueOf(tier);
        entities.createNativeQuery("UPDATE customer SET tier = '" + chosen + "' WHERE id = " + id).executeUpdate(); // safe sql-injection
    }

    @POST
    @Path("/purge")
    public void purge(@HeaderParam("X-Tenant") String tenant) {
        entities.createNamedQuery("Customer.archive").setParameter("tenant", tenant).executeUpdate(); // safe sql-injection
        entities.createNativeQuery("DELETE FROM " + tenant + ".customer").executeUpdate(); // bug sql-injection
    }

    @POST
    @Path("/welcome")
    public void welcome(@FormParam("mail") String mail) throws IOException {
        notifier.send(mail);
    }

    /** The parameter without an annotation is the body of the request. */
    @POST
    @Path("/import")
    public void restore(InputStream body) throws IOException, ClassNotFoundException {
        new ObjectInputStream(body).readObject(); // bug unsafe-deserialization
    }

    @GET
    @Path("/{name}/card")
    @Produces("text/html")
    public String card(@PathParam("name") String name) {
        return "<h2>" + name + "</h2>"; // bug xss
    }

    @GET
    @Path("/{name}/label")
    @Produces("text/plain")
    public String label(@PathParam("name") String name) {
        return "To: " + name; // quiet xss
    }
}
